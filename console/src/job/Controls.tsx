// Steering a job.

import type { JSX } from "preact";
import type { Call, Job, Step } from "../api/replies";
import { Action, askThen } from "../parts/Action";
import { Field } from "../parts/fields";
import { act } from "../parts/notice";
import { Text } from "../parts/Text";

interface Props {
  job: Job;
  /** With what a step has changed, if it was one. */
  steered: (step?: Step) => void;
}

function named(job: Job): string {
  return job.idents[0] ? `job ${job.job} (${job.idents[0]})` : `job ${job.job}`;
}

function sendToLabel(job: Job, call: Call | undefined, verb: string, command: string, effect: string): void {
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
  askThen(`${verb} ${named(job)}?`, verb, body, (field) => `${command} ${job.job} ${field("label")}`);
}

function kill(job: Job): void {
  const body = (
    <p>
      It ends where it is, in <Text of={job.sequence} />, and cannot be continued. <b>Its outputs stay as they are:</b>{" "}
      a valve that it has opened stays open.
    </p>
  );
  askThen(`Kill ${named(job)}?`, "Kill", body, `kill ${job.job}`);
}

export function Controls({ job, steered }: Props): JSX.Element {
  const [base, innermost] = [job.calls[0], job.calls.at(-1)];
  const notHeld = job.state !== "HELD" && "The job is not held";
  const steer = (verb: string, option: string = "") =>
    async function run(): Promise<void> {
      steered(await act<Step>(`${verb} ${job.job}${option}`));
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
        run={() => sendToLabel(job, innermost, "Step on", "stepon", skips)}
      >
        Step on…
      </Action>
      <Action needs="operator" unless={noLabels(base)} run={() => sendToLabel(job, base, "Divert", "divert", leaves)}>
        Divert…
      </Action>
      <Action needs="operator" run={() => kill(job)}>
        Kill…
      </Action>
    </div>
  );
}
