// Text from programs and users. It is never markup, and cannot hide or reorder what is around it.

import type { JSX } from "preact";

const UNSEEN = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;
/** A colour code of the old terminals, such as `{BY}`, up to `{C}`. */
const CODED = /\{[A-Z]{2}\}([^{]*)\{C\}/;

export function spelt(text: string): string {
  return text.replace(UNSEEN, (char: string) => `\\u{${char.charCodeAt(0).toString(16)}}`);
}

export function Text({ of }: { of: string }): JSX.Element {
  const parts = spelt(of).split(CODED);
  return <bdi>{parts.map((part, at) => (at % 2 ? <strong key={at}>{part}</strong> : part))}</bdi>;
}
