// What the dialogs of a faceplate share.

import type { ComponentChildren, JSX } from "preact";
import { word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { Tag, Tags, Value } from "../api/replies";
import { shown } from "../format";
import { Care } from "../parts/layout";
import { Text } from "../parts/Text";
import { inWords, statesOf } from "./TagValue";

export function nameOf(tag: Tag, attribute: string): string {
  return word(`${tag.name}.${attribute}`);
}

/** A value of one of its attributes, in words. */
export function stateOf(tag: Tag, attribute: string, value: Value | undefined): string {
  const isPosition = tag.position !== null && ["VAL", "OPN", "CLS"].includes(attribute);
  const states = attribute === "AUTO" ? ["manual", "auto"] : isPosition ? statesOf(tag) : [];
  return states[Number(value)] ?? shown(value ?? null);
}

/** The plant moves on while a dialog is open. */
export function Now({ tag, show }: { tag: Tag; show: (tag: Tag) => ComponentChildren }): JSX.Element {
  return <>{show(useFollow<Tags>(`tag -- ${word(tag.name)}`).reply?.tags[0] ?? tag)}</>;
}

export function About({ tag, children }: { tag: Tag; children?: string }): JSX.Element {
  return (
    <p>
      <Text of={tag.description || tag.name} /> is {tag.good ? inWords(tag) : "BAD"}. {children}
    </p>
  );
}

export function BehindForce({ tag, attribute }: { tag: Tag; attribute: string }): JSX.Element | null {
  if (!(attribute in tag.forced)) return null;
  return (
    <Care>
      It is forced to {stateOf(tag, attribute, tag.forced[attribute])}, so <b>nothing moves now</b>. This is what it
      will do when the force is released.
    </Care>
  );
}
