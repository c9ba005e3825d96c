import type { JSX } from "preact";
import { Quiet, Scroll } from "../parts/layout";
import { spelt } from "../parts/Text";

const MOST_LINES = 3_000;

/** A unified difference. Each line keeps its + or -. */
export function Difference({ text }: { text: string }): JSX.Element {
  if (text === "") return <Quiet>The text is the same as what is running.</Quiet>;
  const lines = spelt(text.trimEnd()).split("\n");
  const kindOf = (line: string): string | undefined =>
    /^(\+\+\+ |--- |@@)/.test(line)
      ? "faint"
      : line.startsWith("+")
        ? "added"
        : line.startsWith("-")
          ? "removed"
          : undefined;
  return (
    <Scroll label="The difference" class="difference">
      {lines.slice(0, MOST_LINES).map((line, at) => (
        <pre key={at} class={kindOf(line)}>
          {line}
        </pre>
      ))}
      {lines.length > MOST_LINES && <Quiet>{lines.length - MOST_LINES} more lines are not shown.</Quiet>}
    </Scroll>
  );
}
