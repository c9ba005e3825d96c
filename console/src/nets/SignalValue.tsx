// A variable's value. As in the plant's pictures, a bit that is on is light.

import type { JSX } from "preact";
import type { Signal } from "../api/replies";

function inWords({ type, value }: Signal): string {
  return type === "bit" || type === "int" ? String(value) : `↻ ${value}`;
}

export function SignalValue({ of }: { of: Signal }): JSX.Element {
  const title = of.type === "clock" || of.type === "timer" ? `The ticks of ${of.name}` : of.name;
  return (
    <span class={of.type === "bit" && of.value ? "signal on live" : "signal live"} title={title}>
      {inWords(of)}
    </span>
  );
}
