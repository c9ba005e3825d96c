// How a load is to be made.

import type { JSX } from "preact";
import { useCell } from "../cell";
import { Choice, Field, Line, Tick } from "../parts/fields";
import { draft, type Options, onlySource, options } from "./draft";

const MOVES: [string, string][] = [
  ["", "finish on the old code"],
  ["--at-any-label", "move at any label"],
  ["--at", "move at these labels"],
];
const DATA: [string, string][] = [
  ["", "take changed initial values"],
  ["--data keep", "all stay"],
  ["--data reset", "all start afresh"],
  ["--only code", "load only the code"],
  ["--only data", "load only the data"],
];

export function LoadOptions(): JSX.Element {
  const [now, chosen] = [useCell(draft), useCell(options)];
  const bound = <K extends keyof Options>(key: K): { value: Options[K]; set: (value: Options[K]) => void } => ({
    value: chosen[key],
    set: (value) => options.set({ ...chosen, [key]: value }),
  });
  return (
    <div class="fields options">
      {onlySource(now) && <Line label="Module" value={now.module} set={(module) => draft.set({ ...now, module })} />}
      <Field label="Calls in progress">
        <Choice label="Calls in progress" among={MOVES} {...bound("move")} />
      </Field>
      {chosen.move === "--at" && <Line label="Labels" hint="TOP, FILL" {...bound("labels")} />}
      <Field label="Live values">
        <Choice label="Live values" among={DATA} {...bound("data")} />
      </Field>
      <Line label="Wait until a job is at a label" hint="at once, or as 1:TOP" {...bound("when")} />
      <Tick label="On trial" {...bound("onTrial")} />
      {chosen.onTrial && <Line label="Length of the trial" {...bound("trial")} />}
    </div>
  );
}
