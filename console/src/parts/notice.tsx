// What came of the last command. A refusal stays until it is dismissed.

import type { JSX } from "preact";
import { type Enclosures, reasonOf, send } from "../api/command";
import type { Reply } from "../api/replies";
import { Cell, useCell } from "../cell";
import { spelt } from "./Text";

const SHOWN_FOR_MS = 6_000;

const notice = new Cell<{ text: string; bad: boolean } | undefined>(undefined);

export function say(text: string, bad: boolean = false): void {
  const said = { text, bad };
  notice.set(said);
  if (!bad) setTimeout(() => notice.value === said && notice.set(undefined), SHOWN_FOR_MS);
}

/** Shows a failure, and then gives nothing. */
export async function attempt<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    say(reasonOf(error), true);
    return undefined;
  }
}

/** A reply with a plan ends with its outcome, and any other starts with it. */
export function report(reply: Reply): void {
  const lines = reply.text.trim().split("\n");
  if (reply.stored === false) say(reply.text, true);
  else say(lines.at("plan" in reply || "resumed" in reply ? -1 : 0) ?? "");
}

/** Sends a command, and shows what came of it. */
export async function act<T = object>(command: string, enclosures?: Enclosures): Promise<(T & Reply) | undefined> {
  const reply = await attempt(send<T>(command, enclosures));
  if (reply) report(reply);
  return reply;
}

export function Notice(): JSX.Element {
  const said = useCell(notice);
  return (
    <div class="notice">
      <div role="status">{said && !said.bad && <p>{spelt(said.text)}</p>}</div>
      {said?.bad && (
        <div role="alert">
          <b>✕</b>
          <pre>{spelt(said.text)}</pre>
          <button type="button" onClick={() => notice.set(undefined)}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}
