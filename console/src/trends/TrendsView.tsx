// The recent past of some tags. Which they are is in the address.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { line, sought, word } from "../api/command";
import type { Seen } from "../api/feed";
import { useFollow, useRead, useStatus } from "../api/hooks";
import type { Tags, Trend } from "../api/replies";
import { Cell, useCell } from "../cell";
import { dayAndTime } from "../format";
import { Choice, Search } from "../parts/fields";
import { Panel, Problem, Quiet } from "../parts/layout";
import { TagMarks } from "../parts/marks";
import { Text } from "../parts/Text";
import { TagValue } from "../plant/TagValue";
import { go, href } from "../route";
import { Plot } from "./Plot";

const MOST_TAGS = 8;
const SPANS: [string, string][] = [
  ["120", "2 minutes"],
  ["600", "10 minutes"],
  ["3600", "1 hour"],
  ["28800", "8 hours"],
  ["86400", "24 hours"],
];

/** For when the view is opened again with no tags in its address. */
const lastShown = new Cell<string[]>([]);

/** It is read again when the plot would have moved by about a pixel. */
export function useTrend(names: string[], seconds: number): Seen<Trend> {
  const tick = Math.floor((useStatus()?.elapsed_ms ?? 0) / Math.min(10_000, Math.max(1_000, seconds)));
  return useRead<Trend>(
    names.length > 0 ? `trend --last ${seconds}s -- ${names.map(word).join(" ")}` : undefined,
    tick,
  );
}

function One({ name, seconds, remove }: { name: string; seconds: number; remove: () => void }): JSX.Element {
  const { reply: trend, error } = useTrend([name], seconds);
  const [tag, series] = [useFollow<Tags>(`tag -- ${word(name)}`).reply?.tags[0], trend?.tags[0]];
  return (
    <div class="trend">
      <header>
        <a href={href("plant", name)}>{name}</a>
        <span class="faint cut">
          <Text of={tag?.description ?? ""} />
        </span>
        {tag && <TagMarks tag={tag} />}
        <b>{tag && <TagValue tag={tag} />}</b>
        <button type="button" aria-label={`Remove ${name}`} onClick={remove}>
          ✕
        </button>
      </header>
      <Problem text={error} />
      {tag && trend && series && <Plot tag={tag} series={series} trend={trend} seconds={seconds} />}
    </div>
  );
}

function Loads({ name, seconds }: { name: string; seconds: number }): JSX.Element {
  const loads = useTrend([name], seconds).reply?.loads ?? [];
  return (
    <Panel title="Loads in this time">
      {loads.length === 0 && <Quiet>None.</Quiet>}
      <ul class="lines">
        {loads
          .slice(-10)
          .reverse()
          .map((load) => (
            <li key={`${load.generation} ${load.time}`}>
              <b>gen {load.generation}</b> {dayAndTime(load.time)}, {load.who}: <Text of={load.command} />
            </li>
          ))}
      </ul>
    </Panel>
  );
}

export function TrendsView({ path }: { path: string[] }): JSX.Element {
  const last = useCell(lastShown);
  const names = [...new Set(path.length > 0 ? path : last)].slice(0, MOST_TAGS);
  const [text, setText] = useState<string>("");
  const [span, setSpan] = useState<string>("600");
  const found = useRead<Tags>(line("tags --limit 24", sought(text))).reply;
  useEffect(() => {
    if (path.length > 0) lastShown.set(path);
  }, [path.join("/")]);
  const show = (names: string[]): void => {
    lastShown.set(names);
    go("trends", ...names);
  };
  const isFull = names.length === MOST_TAGS;
  const tools = (
    <>
      <Search label="Search tags to add" value={text} set={setText} />
      <Choice label="How far back" value={span} set={setSpan} among={SPANS} />
    </>
  );
  return (
    <div class="stack">
      <Panel title="Trends" tools={tools}>
        <div class="tools chips">
          {found?.tags
            .filter((tag) => !names.includes(tag.name))
            .map(({ name, description }) => (
              <button
                key={name}
                type="button"
                title={isFull ? `At most ${MOST_TAGS} tags` : description}
                aria-disabled={isFull}
                onClick={() => isFull || show([...names, name])}
              >
                + {name}
              </button>
            ))}
          {found && found.total > found.tags.length && <span class="faint">Search for the others.</span>}
        </div>
        {names.length === 0 && <Quiet>{found?.total === 0 ? "No such tags." : "Choose a tag to plot."}</Quiet>}
        {names.map((name) => (
          <One key={name} name={name} seconds={Number(span)} remove={() => show(names.filter((it) => it !== name))} />
        ))}
      </Panel>
      {names[0] !== undefined && <Loads name={names[0]} seconds={Number(span)} />}
    </div>
  );
}
