// A draft replaces whole modules, so it undoes whatever someone else has loaded into them since it was opened.

import { Refusal, send, word } from "../api/command";
import type { SourceFile, Texts } from "../api/replies";
import { baseName } from "../format";
import { type Draft, known, onlySource, stemOf } from "./draft";
import { isLoadable, isPlantFile } from "./languages";

function replacedBy(draft: Draft): string[] {
  const bringsModules = draft.files.some((file) => file.loaded && isPlantFile(file));
  return draft.files
    .filter((file) => file.loaded || (bringsModules && isLoadable(file)))
    .map((file) =>
      isPlantFile(file)
        ? baseName(file.name)
        : (file === onlySource(draft) && draft.module.trim()) || stemOf(file.name),
    );
}

function joined(files: SourceFile[]): string {
  return files.map((file) => file.text).join("\0");
}

/** Empty if there is no such module. */
async function running(name: string): Promise<string> {
  try {
    return joined((await send<Texts>(`source -- ${word(name)}`)).files);
  } catch (error) {
    if (error instanceof Refusal && error.status === 409) return "";
    throw error;
  }
}

export function noteOpened(name: string, files: SourceFile[]): void {
  known.value.set(name.toLowerCase(), new Set([joined(files)]));
}

/** Those that are not as they were when first looked at. With `own`, what is running is the author's own load. */
export async function overtaken(draft: Draft, own: boolean = false): Promise<string[]> {
  const [all, found] = [known.value, [] as string[]];
  for (const name of replacedBy(draft)) {
    const now = await running(name);
    const texts = all.get(name.toLowerCase()) ?? new Set<string>([now]);
    all.set(name.toLowerCase(), own ? texts.add(now) : texts);
    if (!texts.has(now)) found.push(name);
  }
  return found;
}
