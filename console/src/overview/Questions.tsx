// What jobs are asking, answered in place.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { reasonOf, send, word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { JobSummary, Jobs, Question } from "../api/replies";
import { Whose } from "../log/Entries";
import { useHindrance } from "../parts/Action";
import { VERBATIM } from "../parts/fields";
import { Panel, Problem, Quiet } from "../parts/layout";
import { report } from "../parts/notice";
import { Text } from "../parts/Text";

export const ASKING = "jobs --asking --limit 6";

const WANTED: Record<string, string> = {
  INT: "a whole number",
  NUM: "a number",
  MESS: "text",
  PLAD: "a tag",
  key: "one key",
};

function Form({ job, question }: { job: JobSummary; question: Question }): JSX.Element {
  const [text, setText] = useState<string>("");
  const [error, setError] = useState<string>();
  const [sent, setSent] = useState<boolean>(false);
  const why = useHindrance("operator");
  const answer = async (): Promise<void> => {
    // A second Enter would answer the job's next question.
    setSent(true);
    try {
      report(await send(`answer ${job.job} ${word(text)}`));
    } catch (error) {
      setError(reasonOf(error));
      setSent(false);
    }
  };
  return (
    <form
      class="question"
      onSubmit={(event) => {
        event.preventDefault();
        if (!sent) void answer();
      }}
    >
      <p class="live">
        <Whose of={job} /> asks: <Text of={question.prompt} />
      </p>
      <div class="tools" title={why}>
        <input
          aria-label={`Answer to job ${job.job}`}
          placeholder={WANTED[question.wants] ?? question.wants}
          disabled={why !== undefined}
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
          {...VERBATIM}
        />
        <button type="submit" class="primary" disabled={why !== undefined || sent}>
          Answer
        </button>
      </div>
      <Problem text={error} />
    </form>
  );
}

/** What was typed for one question is never offered to the next. */
export function Answer({ job }: { job: JobSummary }): JSX.Element | null {
  return job.question && <Form key={`${job.question.id} ${job.question.prompt}`} job={job} question={job.question} />;
}

export function Questions(): JSX.Element {
  const { reply, error } = useFollow<Jobs>(ASKING);
  const more = reply ? reply.total - reply.jobs.length : 0;
  return (
    <Panel title="Questions" class="questions">
      <Problem text={error} />
      {reply?.total === 0 && <Quiet>No job is asking.</Quiet>}
      {reply?.jobs.map((job) => (
        <Answer key={job.job} job={job} />
      ))}
      {more > 0 && <Quiet>{more.toLocaleString("en")} more are among the waiting jobs.</Quiet>}
    </Panel>
  );
}
