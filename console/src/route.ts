// The view and what it shows are in the address, so that they can be bookmarked.

import { Cell } from "./cell";

function read(): string[] {
  try {
    return location.hash.split("/").slice(1).filter(Boolean).map(decodeURIComponent);
  } catch {
    return [];
  }
}

export const route = new Cell<string[]>(read());
addEventListener("hashchange", () => route.set(read()));

export function href(...parts: (string | number)[]): string {
  return `#/${parts.map(encodeURIComponent).join("/")}`;
}

export function go(...parts: (string | number)[]): void {
  location.hash = href(...parts);
}
