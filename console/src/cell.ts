// State that outlives a view, and that several can show.

import { useLayoutEffect, useState } from "preact/hooks";

export class Cell<T> {
  private readonly watchers = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T): void {
    if (value === this.value) return;
    this.value = value;
    for (const watcher of [...this.watchers]) watcher();
  }

  /** Gives the function that ends the watch. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }
}

export function useCell<T>(cell: Cell<T>): T {
  const [, show] = useState<T>(cell.value);
  useLayoutEffect(() => {
    show(cell.value);
    return cell.watch(() => show(cell.value));
  }, [cell]);
  return cell.value;
}

/** As `useState`, for what is still to be so when the view is opened again. */
export function useKept<T>(cell: Cell<T>): [T, (value: T) => void] {
  return [useCell(cell), (value: T) => cell.set(value)];
}
