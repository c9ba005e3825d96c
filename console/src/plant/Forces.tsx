// Forcing a tag, and releasing it. Each asks first.

import type { JSX } from "preact";
import type { Tag } from "../api/replies";
import { numberOf } from "../format";
import { Action, askThen } from "../parts/Action";
import { Field, VERBATIM } from "../parts/fields";
import { Care, Quiet } from "../parts/layout";
import { About, Now, nameOf, stateOf } from "./asking";
import { statesOf } from "./TagValue";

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
          <input name="value" required {...VERBATIM} />
        )}
      </Field>
    </>
  );
  askThen(
    `Force ${tag.name}?`,
    "Force",
    body,
    (field) => `force ${nameOf(tag, field("attribute"))} ${numberOf(field("value"))}`,
  );
}

function Released({ tag, attribute }: { tag: Tag; attribute: string }): JSX.Element {
  if (!(attribute in tag.forced)) return <p>It has been released since this was opened.</p>;
  const [forced, behind] = [tag.forced, tag.unforced].map((values) => stateOf(tag, attribute, values[attribute]));
  if (attribute !== "VAL") {
    return <p>{`It is forced to ${forced}, and is truly ${behind}. Jobs, nets and loops act on that at once.`}</p>;
  }
  if (tag.loop) return <p>{`The output is forced to ${forced}. In automatic, the loop moves it on from ${behind}.`}</p>;
  if (forced === behind) return <p>{`It is forced to ${forced}, as it is commanded, so it does not move now.`}</p>;
  return (
    <Care>
      {`It is forced to ${forced}, and is commanded ${behind}: `}
      <b>it goes to {behind} at once.</b>
    </Care>
  );
}

function release(tag: Tag, attribute: string): void {
  const show = (now: Tag): JSX.Element => (
    <>
      <About tag={now} />
      <Released tag={now} attribute={attribute} />
    </>
  );
  const body = <Now tag={tag} show={show} />;
  askThen(`Release ${tag.name}.${attribute}?`, "Release", body, `release ${nameOf(tag, attribute)}`);
}

export function Forces({ tag }: { tag: Tag }): JSX.Element {
  return (
    <div class="tools">
      <Action needs="engineer" run={() => force(tag)}>
        Force…
      </Action>
      {Object.keys(tag.forced).map((attribute) => (
        <Action key={attribute} needs="engineer" run={() => release(tag, attribute)}>
          {`Release ${attribute}…`}
        </Action>
      ))}
    </div>
  );
}
