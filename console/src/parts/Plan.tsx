// A plan, in the controller's own words.

import type { ComponentChildren, JSX } from "preact";
import { type Enclosures, send } from "../api/command";
import { onceLoaded } from "../api/landing";
import type { Planned } from "../api/replies";
import { ask } from "./dialog";
import { Scroll } from "./layout";
import { report } from "./notice";
import { spelt } from "./Text";

/** A dry run says that it is one, which beside the button that does it reads as a refusal. */
const NOT_DONE = /^not loaded: the plant is still on .*$|^not resumed: /m;

/** Each heading is followed by indented lines. */
export function Plan({ text, label = "The plan" }: { text: string; label?: string }): JSX.Element {
  const parts = spelt(text.replace(NOT_DONE, "").trimEnd()).split(/\n(?=\S)/);
  return (
    <Scroll label={label} class="plan">
      {parts.map((part, at) => {
        const [heading = "", ...lines] = part.split("\n");
        if (lines.length === 0) return <p key={at}>{heading}</p>;
        return (
          <div key={at} class={heading === "Take care" ? "care" : undefined}>
            <h3>{heading}</h3>
            {lines.map((line, at) => (
              <pre key={at}>{line.slice(2)}</pre>
            ))}
          </div>
        );
      })}
    </Scroll>
  );
}

interface Extras extends Pick<Enclosures, "files"> {
  note?: ComponentChildren;
  /** For when it is in the plant. */
  done?: () => void;
}

/** Shows a command's dry run, and carries it out if the user agrees and nobody has loaded meanwhile. */
export async function planThen(title: string, verb: string, command: string, extras: Extras = {}): Promise<void> {
  const { files, note, done } = extras;
  const planned = await send<Planned>(`${command} --dry-run`, { files });
  const work = async (): Promise<void> => {
    const reply = await send<Planned>(command, {
      files,
      generation: "plan" in planned ? planned.generation : undefined,
    });
    report(reply);
    if (done) onceLoaded(command, reply, done);
  };
  ask({ title, verb, body: [note, <Plan key="plan" text={planned.text} />], work });
}
