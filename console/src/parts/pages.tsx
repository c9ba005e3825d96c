// A long list is read a page at a time, so that its length costs the browser nothing.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";

export interface Page {
  skip: number;
  size: number;
  turn: (skip: number) => void;
  /** For a command. */
  options: string;
}

/** Back at the first page whenever `filter` changes. */
export function usePage(size: number, filter: string = ""): Page {
  const [at, setAt] = useState<{ filter: string; skip: number }>({ filter, skip: 0 });
  const skip = at.filter === filter ? at.skip : 0;
  useEffect(() => setAt({ filter, skip }), [filter]);
  return { skip, size, turn: (skip) => setAt({ filter, skip }), options: `--skip ${skip} --limit ${size}` };
}

export function Pager({ page: { skip, size, turn }, total }: { page: Page; total?: number }): JSX.Element | null {
  const last = Math.max(0, Math.ceil((total ?? 0) / size) - 1) * size;
  useEffect(() => {
    if (total !== undefined && skip > last) turn(last);
  }, [skip, last, total]);
  if (total === undefined || total <= size) return null;
  const button = (name: string, to: number): JSX.Element => (
    <button type="button" aria-disabled={to === skip} onClick={() => turn(to)}>
      {name}
    </button>
  );
  const [from, to, of] = [skip + 1, Math.min(total, skip + size), total].map((it) => it.toLocaleString("en"));
  return (
    <div class="pager">
      <span>{`${from} to ${to} of ${of}`}</span>
      {button("First", 0)}
      {button("Previous", Math.max(0, skip - size))}
      {button("Next", Math.min(last, skip + size))}
      {button("Last", last)}
    </div>
  );
}
