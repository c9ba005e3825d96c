// What a file is, by its name.

interface Language {
  name: string;
  /** Of its modules. */
  extension: string;
  /** Matches all of a line that comes before a comment that ends it. */
  beforeComment: RegExp;
}

/** Each language that the controller translates. */
export const LANGUAGES: Language[] = [
  { name: "CASL", extension: "casl", beforeComment: /^(?:[^"%]|"[^"]*")*(?=%)/ },
  {
    name: "immediate C",
    extension: "ic",
    beforeComment: /^(?:[^"/]|"[^"]*"|\/(?![/*]))*(?=\/\/|\/\*(?!.*\*\/\s*\S))/,
  },
  { name: "BASIC", extension: "bas", beforeComment: /^\s*\d*\s*(?=REM\b)/i },
  {
    name: "PEARL",
    extension: "prl",
    beforeComment: /^(?:[^'/!]|'[^']*'|\/(?!\*))*(?=!|\/\*(?!.*\*\/\s*\S))/,
  },
  { name: "FORTRAN", extension: "f", beforeComment: /^(?=[Cc*])/ },
];

interface Named {
  name: string;
}

function hasExtension({ name }: Named, extension: string): boolean {
  return name.toLowerCase().endsWith(`.${extension}`);
}

export function isSource(file: Named): boolean {
  return LANGUAGES.some(({ extension }) => hasExtension(file, extension));
}

/** A line's code and its comment. An included file is in the language of its `module`. */
export function splitComment(line: string, module: Named): [code: string, comment: string] {
  const language = LANGUAGES.find(({ extension }) => hasExtension(module, extension));
  const at = language?.beforeComment.exec(line.slice(0, 1000))?.[0].length ?? line.length;
  return [line.slice(0, at), line.slice(at)];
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
