// All that has colour. Each also has a shape or a word of its own.

import type { JSX } from "preact";
import type { JobSummary, Tag } from "../api/replies";

const SHAPES = { high: "M2 2h20v20H2z", medium: "M12 0l12 23H0z", low: "M12 0l12 12-12 12L0 12z" } as const;

/** It is hollow once it needs nobody. */
export function Priority({ of, calls = true }: { of: number; calls?: boolean }): JSX.Element {
  const level = of >= 7 ? "high" : of >= 5 ? "medium" : "low";
  return (
    <svg
      class={`priority ${level} ${calls ? "calls" : ""}`}
      viewBox="-1 -1 26 26"
      role="img"
      aria-label={`priority ${of}`}
    >
      <path d={SHAPES[level]} />
      <text x="12" y={level === "medium" ? 20 : 16.5}>
        {of}
      </text>
    </svg>
  );
}

export function Mark({
  kind,
  children,
}: {
  kind: "bad" | "care" | "ask" | "forced" | "plain";
  children: string;
}): JSX.Element {
  return <span class={`mark ${kind}`}>{children}</span>;
}

export function JobState({ job }: { job: JobSummary }): JSX.Element {
  if (job.faulted) return <Mark kind="bad">HELD: FAULT</Mark>;
  if (job.state === "HELD") return <Mark kind="care">HELD</Mark>;
  return job.question ? <Mark kind="ask">{`? ${job.state}`}</Mark> : <span>{job.state}</span>;
}

export function TagMarks({ tag }: { tag: Tag }): JSX.Element {
  return (
    <span class="marks">
      {tag.alarm && <Priority of={tag.priority} />}
      {!tag.good && <Mark kind="bad">BAD</Mark>}
      {Object.keys(tag.forced).length > 0 && <Mark kind="forced">FORCED</Mark>}
    </span>
  );
}
