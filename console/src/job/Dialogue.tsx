// What a job has written, and its question.

import type { JSX } from "preact";
import { useEntries } from "../api/entries";
import type { JobSummary } from "../api/replies";
import { timeOfDay } from "../format";
import { Answer } from "../overview/Questions";
import { Panel, Problem, Scroll } from "../parts/layout";
import { Text } from "../parts/Text";

export function Dialogue({ number, job }: { number: number; job?: JobSummary }): JSX.Element {
  const { reply, error } = useEntries(`--job ${number} --kind report,message,alarm --since 24h`, 60);
  return (
    <Panel title="Dialogue">
      <Problem text={error} />
      {job && <Answer job={job} />}
      <Scroll label="What the job has written" class="dialogue">
        <pre>
          {reply?.entries.map((entry) =>
            entry.kind === "report" ? (
              <Text key={entry.id} of={entry.text} />
            ) : (
              <span key={entry.id} class="written">
                <time>{timeOfDay(entry.time)}</time> {entry.kind === "alarm" && <b>ALARM </b>}
                <Text of={entry.text} />
              </span>
            ),
          )}
        </pre>
      </Scroll>
    </Panel>
  );
}
