// What a faceplate can set and force. Each asks first.

import type { JSX } from "preact";
import { word } from "../api/command";
import type { Loop, Span, Tag } from "../api/replies";
import { reading, shown } from "../format";
import { Action, askThen } from "../parts/Action";
import { Field, VERBATIM } from "../parts/fields";
import { Quiet } from "../parts/layout";
import { Text } from "../parts/Text";
import { href } from "../route";
import { inWords, statesOf } from "./TagValue";

const ANY: Span = [null, null];

function nameOf(tag: Tag, attribute: string): string {
  return word(`${tag.name}.${attribute}`);
}

function About({ tag, children }: { tag: Tag; children: string }): JSX.Element {
  return (
    <p>
      <Text of={tag.description || tag.name} /> is {tag.good ? inWords(tag) : "BAD"}. {children}
    </p>
  );
}

interface NumberProps {
  tag: Tag;
  title: string;
  attribute: string;
  value: number | null;
  range?: Span;
  unless?: string | false;
}

function NumberRow({ tag, title, attribute, value, range = ANY, unless }: NumberProps): JSX.Element {
  const what = `the ${title.toLowerCase()} of ${tag.name}`;
  const [min, max] = range.map((end) => (end !== null && Math.abs(end) < 1e30 ? end : undefined));
  const body = (
    <Field label={`New value; it is ${reading(value, range)}`}>
      <input name="value" type="number" step="any" min={min} max={max} required {...VERBATIM} />
    </Field>
  );
  const run = (): void =>
    askThen(`Set ${what}?`, "Set", body, (field) => `set ${nameOf(tag, attribute)} ${Number(field("value"))}`);
  return (
    <div class="setting">
      <span>{title}</span>
      <b class="live">{reading(value, range)}</b>
      <Action needs="operator" label={`Set ${what}`} unless={unless} run={run}>
        Set…
      </Action>
    </div>
  );
}

interface SwitchProps {
  tag: Tag;
  title: string;
  attribute: string;
  /** For 0 and for 1. */
  states: [string, string];
  verbs: [string, string];
  value: boolean;
  effect: string;
}

function SwitchRow({ tag, title, attribute, states, verbs, value, effect }: SwitchProps): JSX.Element {
  const button = (to: 0 | 1): JSX.Element => (
    <Action
      needs="operator"
      unless={value === (to === 1) && `It is ${states[to]} already`}
      run={() =>
        askThen(
          `${tag.name}: ${verbs[to]}?`,
          verbs[to],
          <About tag={tag}>{effect}</About>,
          `set ${nameOf(tag, attribute)} ${to}`,
        )
      }
    >
      {verbs[to]}…
    </Action>
  );
  return (
    <div class="setting">
      <span>{title}</span>
      <b class="live">{states[value ? 1 : 0]}</b>
      <div class="tools">
        {button(1)}
        {button(0)}
      </div>
    </div>
  );
}

function LoopSettings({ tag, loop }: { tag: Tag; loop: Loop }): JSX.Element {
  const wiring: [string, string | null][] = [
    ["Measures", loop.measurement],
    ["Drives", loop.output],
    ["Setpoint from", loop.remote_setpoint],
  ];
  const effect = "In automatic the loop moves its output. In manual the output stays where it is put.";
  const remote = loop.remote_setpoint !== null && `It comes from ${loop.remote_setpoint}`;
  return (
    <div>
      <SwitchRow
        tag={tag}
        title="Mode"
        attribute="AUTO"
        states={["manual", "auto"]}
        verbs={["Manual", "Auto"]}
        value={loop.auto}
        effect={effect}
      />
      <NumberRow tag={tag} title="Setpoint" attribute="INSE" value={loop.setpoint} range={tag.range} unless={remote} />
      <NumberRow
        tag={tag}
        title="Output"
        attribute="VAL"
        value={tag.output}
        range={loop.output_range}
        unless={loop.auto && "The loop is in automatic"}
      />
      <NumberRow tag={tag} title="Gain" attribute="GAIN" value={loop.gain} />
      <NumberRow tag={tag} title="Integral seconds" attribute="IC" value={loop.integral_s} />
      <NumberRow tag={tag} title="Derivative seconds" attribute="DC" value={loop.derivative_s} />
      <p class="tools faint">
        {wiring.map(
          ([what, name]) =>
            name && (
              <span key={what}>
                {what} <a href={href("plant", name)}>{name}</a>
              </span>
            ),
        )}
      </p>
    </div>
  );
}

export function Settings({ tag }: { tag: Tag }): JSX.Element | null {
  if (tag.loop) return <LoopSettings tag={tag} loop={tag.loop} />;
  if (tag.position === null) {
    return (
      <div>
        {tag.writable && (
          <NumberRow tag={tag} title="Value" attribute="VAL" value={tag.output ?? tag.value} range={tag.range} />
        )}
        <NumberRow tag={tag} title="High limit" attribute="IHE" value={tag.limits[1]} />
        <NumberRow tag={tag} title="Low limit" attribute="ILE" value={tag.limits[0]} />
      </div>
    );
  }
  if (!tag.writable) return null;
  const verbs: [string, string] = tag.kind === "valve" ? ["Close", "Open"] : ["Turn off", "Turn on"];
  const [value, effect] = [(tag.output ?? tag.value) === 1, "A job that uses it may command it again."];
  return (
    <SwitchRow
      tag={tag}
      title="Command"
      attribute="VAL"
      states={statesOf(tag)}
      verbs={verbs}
      value={value}
      effect={effect}
    />
  );
}

function force(tag: Tag): void {
  const isSwitch = tag.position !== null;
  const body = (
    <>
      <Quiet>It keeps this value whatever jobs and devices write, until it is released.</Quiet>
      <Field label="What">
        <select name="attribute" required>
          <option value="">Choose…</option>
          <option value={isSwitch ? "OPN" : "MVE"}>The reading: jobs see it, and the plant is not told</option>
          {tag.output !== null && <option value="VAL">The output: the plant moves</option>}
        </select>
      </Field>
      <Field label="Value">
        {isSwitch ? (
          <select name="value" required>
            <option value="">Choose…</option>
            {statesOf(tag).map((state, value) => (
              <option key={state} value={value}>
                {state}
              </option>
            ))}
          </select>
        ) : (
          <input name="value" type="number" step="any" required {...VERBATIM} />
        )}
      </Field>
    </>
  );
  askThen(
    `Force ${tag.name}?`,
    "Force",
    body,
    (field) => `force ${nameOf(tag, field("attribute"))} ${Number(field("value"))}`,
  );
}

export function Forces({ tag }: { tag: Tag }): JSX.Element {
  const release = (attribute: string): void => {
    const body = <About tag={tag}>It takes its true value at once, which may move the plant.</About>;
    askThen(`Release ${tag.name}.${attribute}?`, "Release", body, `release ${nameOf(tag, attribute)}`);
  };
  return (
    <div class="tools">
      <Action needs="engineer" run={() => force(tag)}>
        Force…
      </Action>
      {Object.entries(tag.forced).map(([attribute, value]) => (
        <Action key={attribute} needs="engineer" run={() => release(attribute)}>
          {`Release ${attribute} from ${shown(value)}…`}
        </Action>
      ))}
    </div>
  );
}
