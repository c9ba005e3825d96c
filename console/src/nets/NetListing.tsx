// A file of a net, with its value after each variable. Only the lines that are in the page are followed.

import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { NetMark, NetMarks, SourceFile } from "../api/replies";
import { splitComment } from "../change/languages";
import { Problem } from "../parts/layout";
import { useListing } from "../parts/listing";
import { spelt } from "../parts/Text";
import { SignalValue } from "./SignalValue";

interface Props {
  net: string;
  file: SourceFile;
  /** That of the text. */
  generation: number;
  /** The line to mark, and to bring into view. */
  goal: { line: number } | undefined;
}

function Code({ text, marks }: { text: string; marks: NetMark[] }): JSX.Element {
  const letters = [...text];
  const rest = letters.slice(marks.at(-1)?.end ?? 0).join("");
  const [code, comment] = splitComment(rest, { name: ".ic" });
  return (
    <code>
      {marks.map((mark, at) => [
        spelt(letters.slice(marks[at - 1]?.end ?? 0, mark.end).join("")),
        <SignalValue key={at} of={mark} />,
      ])}
      {spelt(code)}
      <i>{spelt(comment)}</i>
    </code>
  );
}

export function NetListing({ net, file, generation, goal }: Props): JSX.Element {
  const { box, style, first, shown, scrolled, reveal } = useListing(file.text);
  const lines = `${file.name}:${first}-${first + Math.max(0, shown.length - 1)}`;
  const { reply, error } = useFollow<NetMarks>(`net ${word(`--lines=${lines}`)} -- ${word(net)}`);
  useLayoutEffect(() => void (goal && reveal(goal.line)), [goal]);
  // A load may have moved the names, so no value is put into a text that is not this generation's.
  const marks = reply?.generation === generation && reply.file === file.name ? reply.marks : [];
  const row = (text: string, number: number): JSX.Element => (
    <div key={number} aria-current={number === goal?.line ? "location" : undefined}>
      <span class="number">{number}</span>
      <Code text={text} marks={marks.filter((mark) => mark.line === number)} />
    </div>
  );
  return (
    <>
      <Problem text={error} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it */}
      <section ref={box} class="listing" aria-label={file.name} tabIndex={0} onScroll={scrolled}>
        <div style={style}>{shown.map((text, at) => row(text, first + at))}</div>
      </section>
    </>
  );
}
