// What a faceplate can set. Each asks first.

import type { JSX } from "preact";
import type { Loop, Span, Tag } from "../api/replies";
import { numberOf, reading } from "../format";
import { Action, askThen } from "../parts/Action";
import { Field, VERBATIM } from "../parts/fields";
import { Mark } from "../parts/marks";
import { href } from "../route";
import { About, BehindForce, Now, nameOf, stateOf } from "./asking";
import { modeOf } from "./TagValue";

const ANY: Span = [null, null];

/** While an attribute is forced, its row is of what lies behind the force, as that is what a command changes. */
function Forced({ tag, attribute }: { tag: Tag; attribute: string }): JSX.Element | null {
  if (!(attribute in tag.forced)) return null;
  const [forced, behind] = [tag.forced, tag.unforced].map((values) => stateOf(tag, attribute, values[attribute]));
  return (
    <p class="behind live">
      <Mark kind="forced">FORCED</Mark> {`to ${forced}; ${behind} when it is released`}
    </p>
  );
}

interface NumberProps {
  tag: Tag;
  title: string;
  attribute: string;
  /** As it shows. */
  of: (tag: Tag) => number | null | undefined;
  range?: Span;
  unless?: string | false;
}

function NumberRow({ tag, title, attribute, of, range = ANY, unless }: NumberProps): JSX.Element {
  const what = `the ${title.toLowerCase()} of ${tag.name}`;
  const shownIn = (tag: Tag): string => {
    const value = attribute in tag.unforced ? tag.unforced[attribute] : of(tag);
    return typeof value === "number" ? reading(value, range) : "none";
  };
  // A keyboard for decimals may have no minus.
  const keys = range[0] !== null && range[0] >= 0 ? "decimal" : undefined;
  const show = (now: Tag): JSX.Element => (
    <>
      <BehindForce tag={now} attribute={attribute} />
      <Field label={`New value; it is ${shownIn(now)}`}>
        <input name="value" inputMode={keys} required {...VERBATIM} />
      </Field>
    </>
  );
  const command = (field: (name: string) => string): string =>
    `set ${nameOf(tag, attribute)} ${numberOf(field("value"), range)}`;
  const run = (): void => askThen(`Set ${what}?`, "Set", <Now tag={tag} show={show} />, command);
  return (
    <div class="setting">
      <span>{title}</span>
      <b class="live">{shownIn(tag)}</b>
      <Action needs="operator" label={`Set ${what}`} unless={unless} run={run}>
        Set…
      </Action>
      <Forced tag={tag} attribute={attribute} />
    </div>
  );
}

interface SwitchProps {
  tag: Tag;
  title: string;
  attribute: string;
  /** For 0 and for 1. */
  verbs: [string, string];
  /** As it shows. */
  value: boolean;
  effect: string;
}

function SwitchRow({ tag, title, attribute, verbs, value, effect }: SwitchProps): JSX.Element {
  const commanded = Number(tag.unforced[attribute] ?? value);
  const show = (now: Tag): JSX.Element => (
    <>
      <About tag={now}>{effect}</About>
      <BehindForce tag={now} attribute={attribute} />
    </>
  );
  const body = <Now tag={tag} show={show} />;
  const button = (to: 0 | 1): JSX.Element => (
    <Action
      needs="operator"
      unless={commanded === to && `It is commanded ${stateOf(tag, attribute, to)} already`}
      run={() => askThen(`${tag.name}: ${verbs[to]}?`, verbs[to], body, `set ${nameOf(tag, attribute)} ${to}`)}
    >
      {verbs[to]}…
    </Action>
  );
  return (
    <div class="setting">
      <span>{title}</span>
      <b class="live">{tag.loop && commanded && value ? modeOf(tag) : stateOf(tag, attribute, commanded)}</b>
      <div class="tools">
        {button(1)}
        {button(0)}
      </div>
      <Forced tag={tag} attribute={attribute} />
    </div>
  );
}

/** Why its value, or a loop's setpoint, would not stay as it was set. */
function overwritten({ follows, master, loop }: Tag): string | false {
  return follows && `It comes from ${loop?.remote_setpoint ?? master}`;
}

function LoopSettings({ tag, loop }: { tag: Tag; loop: Loop }): JSX.Element {
  const effect = "In automatic the loop moves its output. In manual the output stays where it is put.";
  return (
    <div>
      <SwitchRow tag={tag} title="Mode" attribute="AUTO" verbs={["Manual", "Auto"]} value={loop.auto} effect={effect} />
      <NumberRow
        tag={tag}
        title="Setpoint"
        attribute="INSE"
        of={(it) => it.loop?.setpoint}
        range={tag.range}
        unless={overwritten(tag)}
      />
      <NumberRow
        tag={tag}
        title="Output"
        attribute="VAL"
        of={(it) => it.output}
        range={loop.output_range}
        unless={("VAL" in tag.forced && "It is forced") || (loop.auto && "The loop is in automatic")}
      />
      <NumberRow tag={tag} title="Gain" attribute="GAIN" of={(it) => it.loop?.gain} />
      <NumberRow tag={tag} title="Integral seconds" attribute="IC" of={(it) => it.loop?.integral_s} />
      <NumberRow tag={tag} title="Derivative seconds" attribute="DC" of={(it) => it.loop?.derivative_s} />
    </div>
  );
}

function AnalogSettings({ tag }: { tag: Tag }): JSX.Element {
  return (
    <div>
      {tag.writable ? (
        <NumberRow
          tag={tag}
          title="Value"
          attribute="VAL"
          of={(it) => it.output ?? it.value}
          range={tag.range}
          unless={overwritten(tag)}
        />
      ) : (
        <Forced tag={tag} attribute="VAL" />
      )}
      <NumberRow tag={tag} title="High limit" attribute="IHE" of={(it) => it.limits[1]} />
      <NumberRow tag={tag} title="Low limit" attribute="ILE" of={(it) => it.limits[0]} />
    </div>
  );
}

export function Settings({ tag }: { tag: Tag }): JSX.Element | null {
  if (tag.loop) return <LoopSettings tag={tag} loop={tag.loop} />;
  if (tag.position === null) return <AnalogSettings tag={tag} />;
  if (!tag.writable) return <Forced tag={tag} attribute="VAL" />;
  const verbs: [string, string] = tag.kind === "valve" ? ["Close", "Open"] : ["Turn off", "Turn on"];
  const [value, effect] = [(tag.output ?? tag.value) === 1, "A job that uses it may command it again."];
  return <SwitchRow tag={tag} title="Command" attribute="VAL" verbs={verbs} value={value} effect={effect} />;
}

/** What it is joined to. */
export function Wiring({ tag: { loop, master, net } }: { tag: Tag }): JSX.Element | null {
  const all: [string, string, string | null | undefined][] = [
    ["Measures", "plant", loop?.measurement],
    ["Drives", "plant", loop?.output],
    ["Setpoint from", "plant", loop?.remote_setpoint],
    [loop ? "Slave of" : "Driven by the loop", "plant", master],
    ["Driven only by the net", "nets", net],
  ];
  const links = all.map(
    ([what, view, name]) =>
      name && (
        <span key={what}>
          {what} <a href={href(view, name)}>{name}</a>
        </span>
      ),
  );
  return links.some(Boolean) ? <p class="tools faint">{links}</p> : null;
}
