// A tag's value, in words.

import type { JSX } from "preact";
import type { Tag } from "../api/replies";
import { reading } from "../format";

/** For 0 and for 1. */
export function statesOf(tag: Tag): [string, string] {
  return tag.kind === "valve" ? ["closed", "open"] : ["off", "on"];
}

export function inWords(tag: Tag): string {
  if (tag.position === null) return `${reading(tag.value, tag.range)} ${tag.unit}`.trim();
  return tag.kind === "valve" ? tag.position : statesOf(tag)[tag.value ? 1 : 0];
}

export function modeOf({ loop, follows }: Tag): string {
  return !loop?.auto ? "manual" : follows ? "cascade" : "auto";
}

/** What it is told to do, unless its value says so already. */
export function orderOf(tag: Tag): string {
  if (tag.loop) {
    const [setpoint, output] = [reading(tag.loop.setpoint, tag.range), reading(tag.output, tag.loop.output_range)];
    return `${modeOf(tag)}, SP ${setpoint}, out ${output}`;
  }
  if (tag.output === null) return "";
  if (tag.position === null) return tag.output === tag.value ? "" : `output ${reading(tag.output, tag.range)}`;
  const wanted = statesOf(tag)[tag.output ? 1 : 0];
  return wanted === inWords(tag) ? "" : `commanded ${wanted}`;
}

export function TagValue({ tag }: { tag: Tag }): JSX.Element {
  if (tag.age_ms === null && !tag.good) return <span class="live">never read</span>;
  return <span class="live">{tag.good ? inWords(tag) : <s title="The last good value">{inWords(tag)}</s>}</span>;
}
