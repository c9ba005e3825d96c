// A tag as a symbol. What is open or on is lighter than the page, and what is closed or off is darker.

import type { JSX } from "preact";
import type { Span, Tag } from "../api/replies";

/** Where a value is in a range, from 0 to 1, if it has one. */
function share(value: number | null, [low, high]: Span): number | undefined {
  if (value === null || low === null || high === null || !(high > low && high - low < 1e30)) return undefined;
  return Math.min(1, Math.max(0, (value - low) / (high - low)));
}

function heightOf(share: number): number {
  return 60 - 56 * share;
}

function Valve({ position }: { position: string | null }): JSX.Element {
  const [left, right] = position === "open" ? ["on", "on"] : position === "closed" ? ["off", "off"] : ["on", "off"];
  return (
    <>
      <path class="outline" d="M0 42h8M56 42h8M32 42V24" />
      <path class={left} d="M8 28v28l24-14z" />
      <path class={right} d="M56 28v28L32 42z" />
      <path class="empty" d="M20 24a12 12 0 0 1 24 0z" />
    </>
  );
}

/** Its alarm limits, where they are inside its range. */
function Limits({ tag, x, width }: { tag: Tag; x: number; width: number }): JSX.Element {
  const inside = tag.limits.flatMap((limit) => share(limit, tag.range) ?? []).filter((at) => at > 0 && at < 1);
  return <path class="limit" d={inside.map((at) => `M${x} ${heightOf(at)}h${width}`).join("")} />;
}

function Bar({ at, x, width }: { at: number | undefined; x: number; width: number }): JSX.Element {
  return (
    <>
      <rect class="empty" x={x} y={3} width={width} height={58} rx={width > 20 ? 5 : 1} />
      {at !== undefined && <rect class="full" x={x + 1} y={heightOf(at)} width={width - 2} height={56 * at} />}
    </>
  );
}

/** For what has no range. */
function Instrument(): JSX.Element {
  return (
    <>
      <circle class="empty" cx={32} cy={32} r={19} />
      <path d="M13 32h38" />
    </>
  );
}

/** By the usual letters of a tag's name, or by its description. */
function isLevel(tag: Tag): boolean {
  return /^L[A-Z]{0,2}[-_\d]/i.test(tag.name) || /\blevel\b/i.test(`${tag.name} ${tag.description}`);
}

function Shape({ tag }: { tag: Tag }): JSX.Element {
  if (tag.kind === "valve") return <Valve position={tag.position} />;
  if (tag.kind === "digital") return <circle class={tag.value ? "on" : "off"} cx={32} cy={32} r={17} />;
  // An empty bar would say that it is at its lowest.
  if (!tag.loop && share(0, tag.range) === undefined) return <Instrument />;
  const [x, width] = tag.loop ? [18, 16] : isLevel(tag) ? [10, 44] : [25, 14];
  const setpoint = tag.loop ? share(tag.loop.setpoint, tag.range) : undefined;
  return (
    <>
      {share(0, tag.range) !== undefined && <Bar at={share(tag.value, tag.range)} x={x} width={width} />}
      <Limits tag={tag} x={x - 4} width={width + 8} />
      {setpoint !== undefined && <path class="off" d={`M17 ${heightOf(setpoint)}l-9-4v8z`} />}
      {tag.loop && <Bar at={share(tag.output, tag.loop.output_range)} x={44} width={8} />}
    </>
  );
}

export function Picture({ tag }: { tag: Tag }): JSX.Element {
  return (
    <svg class={tag.good ? "picture" : "picture unknown"} viewBox="0 0 64 64" aria-hidden="true">
      <Shape tag={tag} />
      <path class="cross" d="M8 8l48 48M56 8L8 56" />
    </svg>
  );
}
