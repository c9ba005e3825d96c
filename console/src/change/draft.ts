// The change that is being prepared. It lasts while other views are looked at.

import { line, option, word } from "../api/command";
import type { SourceFile } from "../api/replies";
import { Cell } from "../cell";
import { decode } from "../files";
import { baseName } from "../format";
import type { Opened } from "../parts/fields";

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
  /** It has text that is nowhere else. */
  edited: boolean;
}

export interface Options {
  move: string;
  labels: string;
  data: string;
  when: string;
  onTrial: boolean;
  trial: string;
}

export const draft = new Cell<Draft>({ files: [], module: "", edited: false });
export const options = new Cell<Options>({ move: "", labels: "", data: "", when: "", onTrial: true, trial: "10m" });

export function isPlantFile({ name }: { name: string }): boolean {
  return /\.toml$/i.test(name);
}

export function isBuilt({ name }: { name: string }): boolean {
  return /\.tmod$/i.test(name);
}

export function stemOf(path: string): string {
  return baseName(path).replace(/\.[^.]*$/, "");
}

/** A module or a plant file, followed by what it includes. */
export function fromTexts(module: string, files: SourceFile[]): Draft {
  const once = files.filter((file, at) => files.findIndex((other) => other.name === file.name) === at);
  return { files: once.map((file, at) => ({ ...file, loaded: at === 0 })), module, edited: false };
}

export function fromOpened(opened: Opened[]): Draft {
  // A plant file brings its modules itself.
  const kind = opened.some(isPlantFile) ? /\.toml$/i : opened.length === 1 ? /./ : /\.(casl|tmod)$/i;
  const files = opened.map((it) => ({ ...it, text: isBuilt(it) ? "" : decode(it.bytes), loaded: kind.test(it.name) }));
  files.sort((a, b) => Number(b.loaded) - Number(a.loaded));
  return { files, module: stemOf(files[0]?.name ?? ""), edited: false };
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
