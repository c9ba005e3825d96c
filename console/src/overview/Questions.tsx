// What jobs are asking, answered in place.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { reasonOf, send, word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { JobSummary, Jobs, Question } from "../api/replies";
import { asType } from "../format";
import { Whose } from "../log/Entries";
import { useHindrance } from "../parts/Action";
import { VERBATIM } from "../parts/fields";
import { Panel, Problem, Quiet, Scroll } from "../parts/layout";
import { Mark } from "../parts/marks";
import { report } from "../parts/notice";
import { Text } from "../parts/Text";
import { listAskingJobs } from "./JobList";

export const ASKING = "jobs --asking --limit 3";

const WANTED: Record<string, string> = {
  INT: "a whole number",
  LONG: "a whole number",
  NUM: "a number",
  DOUBLE: "a number",
  MESS: "text",
  PLAD: "a tag",
  key: "one key",
};

function Form({ job, question }: { job: JobSummary; question: Question }): JSX.Element {
  const [text, setText] = useState<string>("");
  const [error, setError] = useState<string>();
  const [sent, setSent] = useState<boolean>(false);
  const isHeld = job.state === "HELD";
  const why = useHindrance("operator") ?? (isHeld ? "The job is held" : undefined);
  const wanted = WANTED[question.wants] ?? question.wants;
  const answer = async (): Promise<void> => {
    setSent(true);
    try {
      report(await send(`answer ${job.job} ${word(asType(question.wants, text))}`, { id: question.id }));
    } catch (error) {
      setError(reasonOf(error));
      setSent(false);
    }
  };
  return (
    <form
      class={isHeld ? "question held" : "question"}
      onSubmit={(event) => {
        event.preventDefault();
        if (!sent) void answer();
      }}
    >
      <p class="live">
        <Whose of={job} /> asks{question.prompt ? ": " : ` for ${wanted}.`}
        {!question.preamble && <Text of={question.prompt} />}
      </p>
      {question.preamble && (
        <Scroll label={`Question of job ${job.job}`} class="asked live">
          <pre>
            <Text of={`${question.preamble}\n${question.prompt}`} />
          </pre>
        </Scroll>
      )}
      {isHeld && (
        <p class="live">
          <Mark kind="care">HELD</Mark> It takes no answer until it is continued.
        </p>
      )}
      <div class="tools" title={why}>
        <input
          aria-label={`Answer to job ${job.job}`}
          placeholder={wanted}
          disabled={why !== undefined}
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
          {...VERBATIM}
        />
        <button type="submit" class="primary" disabled={why !== undefined} aria-disabled={sent}>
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
  const all = reply && reply.total > reply.jobs.length && (
    <button type="button" onClick={listAskingJobs}>
      List all {reply.total.toLocaleString("en")}
    </button>
  );
  return (
    <Panel title="Questions" tools={all} class="questions">
      <Problem text={error} />
      {reply?.total === 0 && <Quiet>No job is asking.</Quiet>}
      {!!reply?.jobs.length && (
        <Scroll label="The first questions">
          {reply.jobs.map((job) => (
            <Answer key={job.job} job={job} />
          ))}
        </Scroll>
      )}
    </Panel>
  );
}
