// A variable's value. As in the plant's pictures, what is on is light; and it says which it is.

import type { JSX } from "preact";
import type { Signal } from "../api/replies";

function inWords({ type, value }: Signal): string {
  if (type === "bit") return value ? "● 1" : "○ 0";
  return type === "int" ? String(value) : `↻ ${value}`;
}

export function SignalValue({ of }: { of: Signal }): JSX.Element {
  const title = of.type === "clock" || of.type === "timer" ? `The ticks of ${of.name}` : of.name;
  return (
    <span class={of.type === "bit" && of.value ? "signal on live" : "signal live"} title={title}>
      {inWords(of)}
    </span>
  );
}
