// Values that have been typed into the table, and are not yet in the plant.

import { Cell } from "../cell";
import { asType } from "../format";

export interface Edit {
  plist: string;
  instance: number;
  column: string;
  type: string;
  /** What the plant had when it was typed. */
  was: string;
  text: string;
}

export const edits = new Cell<Edit[]>([]);

export function nameOf({ plist, instance, column }: Pick<Edit, "plist" | "instance" | "column">): string {
  return `${plist}(${instance}).${column}`;
}

export function typedIn({ type, text }: Edit): string {
  return asType(type, text);
}

export function drop(some: Edit[]): void {
  edits.set(edits.value.filter((edit) => !some.includes(edit)));
}

/** Typing the plant's value again takes the edit back. */
export function stage(edit: Edit): void {
  const others = edits.value.filter((other) => nameOf(other) !== nameOf(edit));
  edits.set(edit.text === edit.was ? others : [...others, edit]);
}

/** An import leaves a blank cell's item alone, so it cannot make one blank. */
export function canBeImported(edit: Edit): boolean {
  return edit.text.trim() !== "";
}

/** For `data import`, with only the edited cells filled. */
export function asCsv(some: Edit[]): string {
  const columns = [...new Set(some.map((edit) => edit.column))];
  const byPlace = new Map<string, Edit>(some.map((edit) => [`${edit.instance} ${edit.column}`, edit]));
  const cell = (edit: Edit | undefined): string => {
    // An import takes one such mark off, as an export puts it on.
    const mark = edit?.type === "MESS" && /^'*[=+\-@\t\r]/.test(edit.text) ? "'" : "";
    return edit ? `"${mark}${typedIn(edit).replaceAll('"', '""')}"` : "";
  };
  const rows = [...new Set(some.map((edit) => edit.instance))].map((instance) => [
    instance,
    ...columns.map((column) => cell(byPlace.get(`${instance} ${column}`))),
  ]);
  return [["instance", ...columns], ...rows].map((row) => `${row.join(",")}\n`).join("");
}
