// Files that the user opens and saves.

export function base64(bytes: Uint8Array): string {
  const parts: string[] = [];
  for (let at = 0; at < bytes.length; at += 8192) parts.push(String.fromCharCode(...bytes.subarray(at, at + 8192)));
  return btoa(parts.join(""));
}

export function encode(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** By the controller's own rules, so that the editor shows what it would read. */
export function decode(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  const as = (encoding: string, fatal: boolean = false): string =>
    new TextDecoder(encoding, { fatal }).decode(bytes).replace(/\r\n?/g, "\n");
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0 && d === 0)) return as("utf-16le");
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0 && c === 0)) return as("utf-16be");
  try {
    return as("utf-8", !(a === 0xef && b === 0xbb && c === 0xbf));
  } catch {
    return as("windows-1252");
  }
}

export function save(name: string, text: string): void {
  // Without the mark, a spreadsheet takes UTF-8 for a local code page.
  const file = new Blob([name.endsWith(".csv") ? `\ufeff${text}` : text], { type: "application/octet-stream" });
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
