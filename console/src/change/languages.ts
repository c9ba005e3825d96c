// What a file is, by its name.

/** Each language that the controller translates, by the extension of its modules. */
export const LANGUAGES: [extension: string, name: string][] = [
  ["casl", "CASL"],
  ["ic", "immediate C"],
];

interface Named {
  name: string;
}

function hasExtension({ name }: Named, extension: string): boolean {
  return name.toLowerCase().endsWith(`.${extension}`);
}

export function isSource(file: Named): boolean {
  return LANGUAGES.some(([extension]) => hasExtension(file, extension));
}

export function isPlantFile(file: Named): boolean {
  return hasExtension(file, "toml");
}

export function isBuilt(file: Named): boolean {
  return hasExtension(file, "tmod");
}

/** Any other file is one that these include. */
export function isLoadable(file: Named): boolean {
  return isSource(file) || isBuilt(file) || isPlantFile(file);
}
