// One tag, close up.

import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { Tag, Tags } from "../api/replies";
import { Problem } from "../parts/layout";
import { TagMarks } from "../parts/marks";
import { Text } from "../parts/Text";
import { go, href } from "../route";
import { Plot } from "../trends/Plot";
import { useTrend } from "../trends/TrendsView";
import { Forces } from "./Forces";
import { Picture } from "./Picture";
import { Settings, Wiring } from "./Settings";
import { orderOf, TagValue } from "./TagValue";

const PLOTTED_S = 600;

function Body({ tag }: { tag: Tag }): JSX.Element {
  const { reply: trend } = useTrend([tag.name], PLOTTED_S);
  return (
    <div class="stack">
      <div class="card">
        <Picture tag={tag} />
        <span>
          <Text of={tag.description} />
        </span>
        <span class="figure">
          <TagValue tag={tag} />
        </span>
        <span class="faint live">{orderOf(tag)}</span>
        <TagMarks tag={tag} />
      </div>
      <Settings tag={tag} />
      <Wiring tag={tag} />
      <Forces tag={tag} />
      <ul class="lines live">
        {tag.notes
          .filter((note) => note !== `driven by the net ${tag.net}`)
          .map((note) => (
            <li key={note}>{note}</li>
          ))}
      </ul>
      {trend?.tags[0] && <Plot tag={tag} series={trend.tags[0]} trend={trend} seconds={PLOTTED_S} />}
    </div>
  );
}

export function Faceplate({ name }: { name: string }): JSX.Element {
  const { reply, error } = useFollow<Tags>(`tag -- ${word(name)}`);
  const plate = useRef<HTMLElement>(null);
  useEffect(() => {
    const opener = document.activeElement;
    plate.current?.focus({ preventScroll: true });
    return () =>
      void (opener instanceof HTMLElement && document.activeElement?.matches("body, main") && opener.focus());
  }, []);
  const tag = reply?.tags[0];
  return (
    <section
      ref={plate}
      class="panel faceplate"
      aria-label={`Faceplate of ${name}`}
      tabIndex={-1}
      onKeyDown={(event) => event.key === "Escape" && go("plant")}
    >
      <header>
        <h2>{tag?.name ?? name}</h2>
        <div class="tools">
          <a href={href("trends", name)}>Trend</a>
          <a href={href("plant")} aria-label="Close the faceplate">
            ✕
          </a>
        </div>
      </header>
      <Problem text={error} />
      {tag && <Body tag={tag} />}
    </section>
  );
}
