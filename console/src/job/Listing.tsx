// Numbered lines, with the job's place and its breakpoints.

import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { SequenceFile } from "../api/replies";
import { splitComment } from "../change/languages";
import { useListing } from "../parts/listing";
import { spelt } from "../parts/Text";

const KEYS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1, PageUp: -15, PageDown: 15, Home: -1e9, End: 1e9 };

interface Props {
  file: SequenceFile;
  /** The file that includes it, or itself. */
  module: SequenceFile;
  /** The line to bring into view, whenever it or its key changes. */
  goal: number | undefined;
  goalKey: unknown;
  next: number | undefined;
  callers: number[];
  breakpoints: Map<number, unknown>;
  toggle: ((line: number) => void) | undefined;
  /** The user has begun to look around. */
  browse: () => void;
}

export function Listing({
  file,
  module,
  goal,
  goalKey,
  next,
  callers,
  breakpoints,
  toggle,
  browse,
}: Props): JSX.Element {
  const listed = useListing(file.text);
  const { box, first, shown } = listed;
  const stops = useMemo<Set<number>>(
    () => new Set([...file.statements, ...Object.keys(file.labels).map(Number)]),
    [file],
  );
  /** The one line whose button Tab stops at. */
  const [cursor, setCursor] = useState<number>(1);
  const byKeyboard = useRef<boolean>(false);

  const reveal = (line: number): void => {
    listed.reveal(line);
    setCursor(line);
  };
  useLayoutEffect(() => void (goal && reveal(goal)), [goal, goalKey, file.text]);
  useLayoutEffect(() => {
    if (byKeyboard.current) box.current?.querySelector<HTMLElement>("[tabindex='0']")?.focus({ preventScroll: true });
    byKeyboard.current = false;
  }, [cursor]);
  const move = (event: KeyboardEvent): void => {
    const by = KEYS[event.key];
    if (by === undefined) return;
    event.preventDefault();
    byKeyboard.current = true;
    browse();
    reveal(Math.min(listed.count, Math.max(1, cursor + by)));
  };

  const tabStop = Math.min(Math.max(cursor, first), first + shown.length - 1);
  const row = (text: string, number: number): JSX.Element => {
    const [isSet, isNext] = [breakpoints.has(number), number === next];
    const can = toggle !== undefined && (isSet || stops.has(number));
    const [code, comment] = splitComment(text, module);
    return (
      <div
        key={number}
        class={isNext ? "next" : callers.includes(number) ? "caller" : undefined}
        aria-current={isNext ? "step" : undefined}
      >
        <button
          type="button"
          aria-label={`Breakpoint at line ${number}`}
          aria-pressed={isSet}
          aria-disabled={!can}
          tabIndex={number === tabStop ? 0 : -1}
          onKeyDown={move}
          onClick={() => {
            setCursor(number);
            if (can) toggle(number);
          }}
        >
          {number}
        </button>
        <code>
          {spelt(code)}
          <i>{spelt(comment)}</i>
        </code>
      </div>
    );
  };
  return (
    <section
      ref={box}
      class="listing"
      aria-label={file.name}
      onScroll={listed.scrolled}
      onWheel={browse}
      onTouchMove={browse}
      onPointerDown={(event) => event.target === event.currentTarget && browse()}
    >
      <div style={listed.style}>{shown.map((text, at) => row(text, first + at))}</div>
    </section>
  );
}
