// Asking the controller what a draft would do.

import { line, Refusal, send, word } from "../api/command";
import type { Planned, SourceFile, Sources, Texts } from "../api/replies";
import { base64, encode } from "../files";
import { baseName } from "../format";
import { asOption, type Draft, loadCommand, type Options, onlySource, pathOf, stemOf, trialOption } from "./draft";
import { isLoadable, isPlantFile, isSource } from "./languages";
import { overtaken } from "./overtaken";

/** Each round finds the includes of the last. */
const MOST_ROUNDS = 40;

export interface Review {
  /** What it is of. It is void once either has changed. */
  draft: Draft;
  options: Options;
  /** All that the load needs, in base 64. */
  files: Record<string, string>;
  /** Those of them that are taken from the running plant. */
  borrowed: string[];
  planned: Planned;
  difference: string;
  /** The modules that someone else has changed since the draft was opened. */
  overtaken: string[];
}

/** A file is wanted, and running modules have different ones of that name. */
export class Ambiguity extends Error {
  constructor(readonly choices: { module: string; file: SourceFile }[]) {
    super(
      `The running modules have different files called ${baseName(choices[0]?.file.name ?? "")}. Choose one, or add your own.`,
    );
  }
}

/** A browser gives files without their folders, so one that is wanted is known by its name alone. */
async function findRunning(path: string, module: string): Promise<SourceFile | undefined> {
  const { sources } = await send<Sources>("source");
  const textsOf = async (name: string): Promise<SourceFile[]> => (await send<Texts>(`source -- ${word(name)}`)).files;
  const asModule =
    isSource({ name: path }) && sources.find(({ name }) => name.toLowerCase() === stemOf(path).toLowerCase());
  if (asModule) return (await textsOf(asModule.name))[0];

  const isIt = (name: string): boolean => baseName(name) === baseName(path);
  const having = sources.filter(({ files }) => files.some(isIt));
  const own = having.filter(({ name }) => name.toLowerCase() === module.toLowerCase());
  const itsOwn = async ({ name: module }: Sources["sources"][number]): Promise<Ambiguity["choices"]> =>
    (await textsOf(module)).filter(({ name }) => isIt(name)).map((file) => ({ module, file }));
  const named = (await Promise.all((own.length > 0 ? own : having).map(itsOwn))).flat();
  const exact = named.filter(({ file }) => file.name === path);
  const found = exact.length > 0 ? exact : named;
  const distinct = found.filter(({ file }, at) => found.findIndex((it) => it.file.text === file.text) === at);
  if (distinct.length > 1) throw new Ambiguity(distinct);
  return distinct[0]?.file;
}

/** A dry run, with the files that it turns out to need. */
async function plan(draft: Draft, command: string): Promise<Pick<Review, "files" | "borrowed" | "planned">> {
  const own = draft.files.map(({ name, text, bytes }): [string, string] => [name, base64(bytes ?? encode(text))]);
  const [files, borrowed] = [Object.fromEntries(own), new Set<string>()];
  for (let round = 1; ; round++) {
    try {
      return { planned: await send<Planned>(`${command} --dry-run`, { files }), files, borrowed: [...borrowed] };
    } catch (error) {
      if (!(error instanceof Refusal) || error.missing.length === 0 || round === MOST_ROUNDS) throw error;
      for (const path of error.missing) {
        const opened = own.find(([name]) => baseName(name) === baseName(path))?.[1];
        const running = opened === undefined ? await findRunning(path, draft.module) : undefined;
        if (running) borrowed.add(baseName(path));
        else if (opened === undefined)
          throw new Error(`${error.message.trimEnd()}\n\nAdd ${baseName(path)} with “Add files…”.`);
        files[path] = opened ?? base64(encode(running?.text ?? ""));
      }
    }
  }
}

export async function review(draft: Draft, options: Options, modules: string[]): Promise<Review> {
  const found = await plan(draft, line(loadCommand(draft, options), trialOption(options)));
  const isRunning = (module: string): boolean => modules.some((name) => name.toLowerCase() === module.toLowerCase());
  const bringsModules = draft.files.some((file) => file.loaded && isPlantFile(file));
  const isBrought = (file: SourceFile): boolean =>
    isLoadable(file) ? isRunning(stemOf(file.name)) : /\.csv$/i.test(file.name);
  let difference = "";
  for (const file of draft.files.filter((file) => file.loaded || (bringsModules && isBrought(file)))) {
    const module = (file === onlySource(draft) && draft.module.trim()) || stemOf(file.name);
    if (isPlantFile(file) || !isLoadable(file) || isRunning(module)) {
      const compared = send<{ diff: string }>(line("diff", pathOf(file), asOption(draft)), { files: found.files });
      difference += await compared.then(
        ({ diff }) => diff,
        (error: Error) => `${error.message.trimEnd()}\n`,
      );
    } else {
      difference += `${module} is a new module.\n`;
    }
  }
  return { ...found, draft, options, difference, overtaken: await overtaken(draft) };
}

/** Its text, less the plan that comes before it. */
export async function rehearse({ draft, options, files }: Review, beats: string): Promise<string> {
  const { text } = await send(`${loadCommand(draft, options)} --rehearse ${word(beats.trim())}`, { files });
  return text.slice(Math.max(0, text.search(/^Rehears/m)));
}
