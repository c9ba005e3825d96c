// The change that is being prepared. It lasts while other views are looked at.

import { line, option, word } from "../api/command";
import type { SourceFile } from "../api/replies";
import { Cell } from "../cell";
import { decode } from "../files";
import { baseName } from "../format";
import type { Opened } from "../parts/fields";
import { isBuilt, isLoadable, isPlantFile } from "./languages";

export interface DraftFile extends SourceFile {
  /** As it was opened, until it is edited. */
  bytes?: Uint8Array;
  /** It is named in the command. The others are there to be included. */
  loaded: boolean;
}

export interface Draft {
  files: DraftFile[];
  /** The module that a single source replaces. */
  module: string;
}

export interface Options {
  move: string;
  labels: string;
  data: string;
  when: string;
  onTrial: boolean;
  trial: string;
}

export const NO_DRAFT: Draft = { files: [], module: "" };
const USUAL: Options = { move: "", labels: "", data: "", when: "", onTrial: true, trial: "10m" };

export const draft = new Cell<Draft>(NO_DRAFT);
export const options = new Cell<Options>(USUAL);
/** The names of its files whose text is nowhere else. */
export const unsaved = new Cell<string[]>([]);
/** For each module that it replaces, the running texts that its author knows of. */
export const known = new Cell<Map<string, Set<string>>>(new Map());

/** Nothing is carried over from the draft before. */
export function begin(next: Draft): void {
  draft.set(next);
  options.set(USUAL);
  unsaved.set([]);
  known.set(new Map());
}

/** These texts are now kept elsewhere. A file that has been edited since is still unsaved. */
export function markSaved(files: SourceFile[]): void {
  const isKept = ({ name, text }: SourceFile): boolean => files.some((it) => it.name === name && it.text === text);
  unsaved.set(draft.value.files.filter((it) => unsaved.value.includes(it.name) && !isKept(it)).map((it) => it.name));
}

export function stemOf(path: string): string {
  return baseName(path).replace(/\.[^.]*$/, "");
}

/** A module or a plant file, followed by what it includes. */
export function fromTexts(module: string, files: SourceFile[]): Draft {
  const once = files.filter((file, at) => files.findIndex((other) => other.name === file.name) === at);
  return { files: once.map((file, at) => ({ ...file, loaded: at === 0 })), module };
}

/** Each takes the place of the draft's file of that name, or else comes after them. */
export function withOpened(before: Draft, opened: Opened[]): Draft {
  const files = [...before.files];
  for (const { name, bytes } of opened) {
    const at = files.findIndex((file) => baseName(file.name) === baseName(name));
    const file = {
      name,
      loaded: isLoadable({ name }),
      ...files[at],
      text: isBuilt({ name }) ? "" : decode(bytes),
      bytes,
    };
    files.splice(at < 0 ? files.length : at, 1, file);
  }
  // A plant file brings its modules itself.
  const arrives = opened.some(isPlantFile) && !before.files.some(isPlantFile);
  const brought = (file: DraftFile): boolean =>
    files.some(isPlantFile) && !isPlantFile(file) && (arrives || !before.files.some(({ name }) => name === file.name));
  const all = files.map((file) => (brought(file) ? { ...file, loaded: false } : file));
  return withFiles(
    before,
    all.sort((a, b) => Number(b.loaded) - Number(a.loaded)),
  );
}

/** The name of the module is kept while the first file is. */
export function withFiles(before: Draft, files: DraftFile[]): Draft {
  return { files, module: files[0]?.name === before.files[0]?.name ? before.module : stemOf(files[0]?.name ?? "") };
}

/** The one source that is loaded, which may replace a module of another name. */
export function onlySource({ files }: Draft): DraftFile | undefined {
  const [first, second] = files.filter((file) => file.loaded);
  return first && !second && !isPlantFile(first) ? first : undefined;
}

export function pathOf({ name }: DraftFile): string {
  return word(name.startsWith("-") ? `./${name}` : name);
}

export function asOption(draft: Draft): string {
  const only = onlySource(draft);
  return only && stemOf(only.name) !== draft.module.trim() ? option("as", draft.module) : "";
}

/** Without the trial, which a rehearsal does not take. */
export function loadCommand(draft: Draft, { move, labels, data, when }: Options): string {
  const paths = draft.files.filter((file) => file.loaded).map(pathOf);
  const moving = move === "--at" ? `--at ${word(labels.trim().replace(/[\s,]+/g, ","))}` : move;
  return line("load", ...paths, asOption(draft), moving, data, option("when", when));
}

export function trialOption({ onTrial, trial }: Options): string {
  return onTrial ? `--trial ${word(trial.trim())}` : "";
}
