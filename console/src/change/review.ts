// Asking the controller what a draft would do.

import { line, Refusal, send, word } from "../api/command";
import type { Planned, SourceFile, Sources, Texts } from "../api/replies";
import { base64, encode } from "../files";
import { baseName } from "../format";
import {
  asOption,
  type Draft,
  isPlantFile,
  loadCommand,
  type Options,
  onlySource,
  pathOf,
  stemOf,
  trialOption,
} from "./draft";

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
}

/** A browser gives files without their folders, so one that is wanted is known by its name alone. */
async function findRunning(path: string, module: string): Promise<SourceFile | undefined> {
  const { sources } = await send<Sources>("source");
  const textsOf = async (name: string): Promise<SourceFile[]> => (await send<Texts>(`source -- ${word(name)}`)).files;
  const asModule =
    /\.casl$/i.test(path) && sources.find(({ name }) => name.toLowerCase() === stemOf(path).toLowerCase());
  if (asModule) return (await textsOf(asModule.name))[0];

  const isIt = (name: string): boolean => baseName(name) === baseName(path);
  const having = sources.filter(({ files }) => files.some(isIt));
  const own = having.filter(({ name }) => name.toLowerCase() === module.toLowerCase());
  const all = (await Promise.all((own.length > 0 ? own : having).map(({ name }) => textsOf(name)))).flat();
  const [named, exact] = [all.filter(({ name }) => isIt(name)), all.filter(({ name }) => name === path)];
  const found = exact.length > 0 ? exact : named;
  if (new Set(found.map((file) => file.text)).size > 1) {
    throw new Error(
      `The running modules have different files called ${baseName(path)}. Open the one that you mean, together with the source.`,
    );
  }
  return found[0];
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
          throw new Error(`${error.message.trimEnd()}\n\nOpen ${baseName(path)} too, together with the source.`);
        files[path] = opened ?? base64(encode(running?.text ?? ""));
      }
    }
  }
}

export async function review(draft: Draft, options: Options, modules: string[]): Promise<Review> {
  const found = await plan(draft, line(loadCommand(draft, options), trialOption(options)));
  const isRunning = (module: string): boolean => modules.some((name) => name.toLowerCase() === module.toLowerCase());
  const bringsModules = draft.files.some((file) => file.loaded && isPlantFile(file));
  let difference = "";
  for (const file of draft.files.filter((file) => file.loaded || (bringsModules && isRunning(stemOf(file.name))))) {
    const module = (file === onlySource(draft) && draft.module.trim()) || stemOf(file.name);
    if (isPlantFile(file) || isRunning(module)) {
      const compared = send<{ diff: string }>(line("diff", pathOf(file), asOption(draft)), { files: found.files });
      difference += await compared.then(
        ({ diff }) => diff,
        (error: Error) => `${error.message.trimEnd()}\n`,
      );
    } else {
      difference += `${module} is a new module.\n`;
    }
  }
  return { ...found, draft, options, difference };
}

/** Its text, less the plan that comes before it. */
export async function rehearse({ draft, options, files }: Review, beats: string): Promise<string> {
  const { text } = await send(`${loadCommand(draft, options)} --rehearse ${word(beats.trim())}`, { files });
  return text.slice(Math.max(0, text.search(/^Rehears/m)));
}
