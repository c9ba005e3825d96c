// One job: its source, its calls and its values.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useFollow } from "../api/hooks";
import type { Job } from "../api/replies";
import { Panel, Problem } from "../parts/layout";
import { JobState, Mark } from "../parts/marks";
import { Text } from "../parts/Text";
import { Controls } from "./Controls";
import { Dialogue } from "./Dialogue";
import { type Place, placeOf, Source } from "./Source";
import { StartJob } from "./StartJob";
import { Calls, Changes, JobTags, Timers, Values } from "./State";

function Running({ job }: { job: Job }): JSX.Element {
  /** What the source shows, unless it follows the job. */
  const [pinned, pin] = useState<Place>();
  const waits = [job.waits_for, ...job.old_code].filter(Boolean).join("; ");
  return (
    <div class="job">
      <section class="panel head" aria-label="The job">
        <h2 class="cut" title={job.idents.join("\n")}>
          Job {job.job}{" "}
          <span class="live">
            <Text of={job.idents.filter(Boolean).join(" · ")} />
          </span>
        </h2>
        <Controls job={job} steered={() => pin(undefined)} />
        <p class="live">
          <JobState job={job} /> {job.old_code.length > 0 && <Mark kind="plain">OLD</Mark>} <Text of={waits} />
        </p>
      </section>
      <div class="stack wide">
        <Source job={job} pinned={pinned} pin={pin} />
        <Dialogue number={job.job} job={job} />
      </div>
      <div class="narrow">
        {job.changed && <Changes changed={job.changed} />}
        <Calls job={job} show={(call) => pin(placeOf(call))} />
        <Timers job={job} />
        <JobTags names={job.tags} />
        <Values job={job} />
      </div>
    </div>
  );
}

export function JobView({ path }: { path: string[] }): JSX.Element {
  const number = Number(path[0]) || 0;
  const { reply, error } = useFollow<Job>(`job ${number}`);
  if (reply) return <Running key={reply.id} job={reply} />;
  return (
    <div class="stack">
      <Panel title={`Job ${number}`} tools={error && <StartJob number={number} />}>
        {error?.includes("FREE") ? <p class="quiet live">This job is FREE.</p> : <Problem text={error} />}
      </Panel>
      {error?.includes("FREE") && <Dialogue number={number} />}
    </div>
  );
}
