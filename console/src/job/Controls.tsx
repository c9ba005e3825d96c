// Steering a job.

import type { JSX } from "preact";
import { send, word } from "../api/command";
import type { Seen } from "../api/feed";
import type { Call, Job } from "../api/replies";
import { Action } from "../parts/Action";
import { type Asking, ask } from "../parts/dialog";
import { Field } from "../parts/fields";
import { act, report } from "../parts/notice";
import { Text } from "../parts/Text";

interface Props {
  job: Job;
  steered: () => void;
}

function named(job: Job): string {
  return job.idents[0] ? `job ${job.job} (${job.idents[0]})` : `job ${job.job}`;
}

/** The job may end while the dialog is open, and another take its number. A label is of the call at `level`. */
function about(job: Job, level: number = 0): Asking["about"] {
  const lapsed = ({ reply, error }: Seen<Job>): string | false => {
    if (error?.includes("FREE") || (reply && reply.id !== job.id)) return "That job has ended since this was opened.";
    const [was, is] = [job.calls.at(level)?.sequence, reply?.calls.at(level)?.sequence];
    return is !== undefined && is !== was && `It has left ${was} since this was opened.`;
  };
  return { command: `job ${job.job}`, lapsed };
}

function sendToLabel(job: Job, level: number, verb: string, command: string, effect: string): void {
  const call = job.calls.at(level);
  const body = (
    <>
      <p>{effect}</p>
      <Field label={`Label of ${call?.sequence}`}>
        <select name="label" required>
          <option value="">Choose…</option>
          {call?.labels.map((label) => (
            <option key={label}>{label}</option>
          ))}
        </select>
      </Field>
    </>
  );
  const work: Asking["work"] = (field) =>
    send(`${command} ${job.job} ${word(field("label"))}`, { id: job.id }).then(report);
  ask({ title: `${verb} ${named(job)}?`, verb, body, work, about: about(job, level) });
}

function kill(job: Job): void {
  const body = (
    <p>
      It ends where it is, in <Text of={job.sequence} />, and cannot be continued. <b>Its outputs stay as they are:</b>{" "}
      a valve that it has opened stays open.
    </p>
  );
  const work = (): Promise<void> => send(`kill ${job.job}`, { id: job.id }).then(report);
  ask({ title: `Kill ${named(job)}?`, verb: "Kill", body, work, about: about(job) });
}

export function Controls({ job, steered }: Props): JSX.Element {
  const [base, innermost] = [job.calls[0], job.calls.at(-1)];
  const notHeld = job.state !== "HELD" && "The job is not held";
  const steer = (verb: string, option: string = "") =>
    async function run(): Promise<void> {
      await act(`${verb} ${job.job}${option}`, { id: job.id });
      steered();
    };
  const noLabels = (call: Call | undefined): string | false =>
    !call?.labels.length && `${call?.sequence} has no labels`;
  const leaves = "It leaves every call that it is in, and goes on from the label. Outputs stay as they are.";
  const skips = "It skips to the label, and goes on from there. Outputs stay as they are.";
  return (
    <div class="tools">
      <Action needs="operator" unless={job.state === "HELD" && "The job is held"} run={steer("hold")}>
        Hold
      </Action>
      <Action needs="operator" unless={notHeld} run={steer("step")}>
        Step a phase
      </Action>
      <Action needs="operator" unless={notHeld} run={steer("step", " --line")}>
        Step a line
      </Action>
      <Action needs="operator" unless={notHeld} run={steer("continue")}>
        Continue
      </Action>
      <span class="gap" />
      <Action
        needs="operator"
        unless={(job.state !== "DELAYED" && notHeld) || noLabels(innermost)}
        run={() => sendToLabel(job, -1, "Step on", "stepon", skips)}
      >
        Step on…
      </Action>
      <Action needs="operator" unless={noLabels(base)} run={() => sendToLabel(job, 0, "Divert", "divert", leaves)}>
        Divert…
      </Action>
      <Action needs="operator" run={() => kill(job)}>
        Kill…
      </Action>
    </div>
  );
}
