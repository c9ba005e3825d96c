// From a source to a load: the difference, the plan, a rehearsal, and the jobs as they move over.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { line, reasonOf, send, word } from "../api/command";
import { useFollow, useStatus } from "../api/hooks";
import type { Jobs } from "../api/replies";
import { Cell, useCell } from "../cell";
import { counted } from "../format";
import { Whose } from "../log/Entries";
import { Action } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Line } from "../parts/fields";
import { Panel, Problem, Quiet } from "../parts/layout";
import { report } from "../parts/notice";
import { Plan, planThen } from "../parts/Plan";
import { Difference } from "./Difference";
import { draft, loadCommand, onlySource, options, trialOption } from "./draft";
import { Editor } from "./Editor";
import { LoadOptions } from "./LoadOptions";
import { type Review, rehearse, review } from "./review";

const reviewed = new Cell<Review | undefined>(undefined);

/** What is loaded is what was reviewed, on the generation that it was reviewed on. */
function load({ draft: loaded, options, files, planned }: Review): void {
  const command = line(loadCommand(loaded, options), trialOption(options));
  const work = async (): Promise<void> => {
    report(await send(command, { files, generation: planned.generation }));
    reviewed.set(undefined);
    if (draft.value === loaded) draft.set({ ...loaded, edited: false });
  };
  const effect = options.onTrial
    ? `It is rolled back after ${options.trial}, or if a job faults in it, unless you confirm it.`
    : "It stays until someone rolls it back.";
  const body = (
    <>
      <Plan text={planned.text} />
      <p>{effect} The files on the controller's disk stay as they are.</p>
    </>
  );
  ask({ title: "Load this into the running plant?", verb: options.onTrial ? "Load on trial" : "Load", body, work });
}

function Rehearsal({ of }: { of: Review }): JSX.Element {
  const [beats, setBeats] = useState<string>("1200");
  const [seen, show] = useState<{ of: Review; text?: string; error?: string }>();
  const run = (): Promise<void> => {
    show({ of, text: "Rehearsing…" });
    return rehearse(of, beats).then(
      (text) => show({ of, text }),
      (error) => show({ of, error: reasonOf(error) }),
    );
  };
  const tools = (
    <>
      <Line label="Beats" value={beats} set={setBeats} />
      <Action needs="engineer" run={run}>
        Rehearse
      </Action>
    </>
  );
  const { text, error } = seen?.of === of ? seen : { text: undefined, error: undefined };
  return (
    <Panel title="Rehearsal" tools={tools} class="rehearsal">
      <Problem text={error} />
      {text ? (
        <Plan text={text} label="What the rehearsal found" />
      ) : (
        <Quiet>Two copies of the plant run ahead, with and without the change. No device is touched.</Quiet>
      )}
    </Panel>
  );
}

function OldCode(): JSX.Element {
  const { reply, error } = useFollow<Jobs>("jobs --old --limit 12");
  return (
    <Panel title="Jobs on old code" tools={!!reply?.total && <b class="live">{counted(reply.total, "job")}</b>}>
      <Problem text={error} />
      {reply?.total === 0 && <p class="quiet live">None: every job is on the current code.</p>}
      <ul class="lines live">
        {reply?.jobs.map((job) => (
          <li key={job.job}>
            <Whose of={job} />: {job.old_code.join("; ")}
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function ChangeView(): JSX.Element {
  const [now, chosen, last, status] = [useCell(draft), useCell(options), useCell(reviewed), useStatus()];
  const [failure, setFailure] = useState<{ file: string | undefined; text: string }>();
  const isCurrent = last?.draft === now && last.options === chosen && last.planned.generation === status?.generation;
  const valid = isCurrent ? last : undefined;
  const check = async (): Promise<void> => {
    reviewed.set(undefined);
    setFailure(undefined);
    await review(now, chosen, status?.modules ?? []).then(
      (found) => reviewed.set(found),
      (error) => setFailure({ file: now.files[0]?.name, text: reasonOf(error) }),
    );
  };
  const module = onlySource(now) && status?.modules.find((name) => name === now.module);
  const tools = (
    <>
      {module && (
        <Action needs="engineer" run={() => planThen(`Unload ${module}?`, "Unload", `unload ${word(module)}`)}>
          Unload…
        </Action>
      )}
      <Action
        needs="engineer"
        primary={!valid}
        unless={!now.files.some((file) => file.loaded) && "No source is open"}
        run={check}
      >
        Show the plan
      </Action>
      <Action
        needs="engineer"
        primary={!!valid}
        unless={(!valid && "See the plan first") || (valid?.planned.outcome === "unchanged" && "It changes nothing")}
        run={() => valid && load(valid)}
      >
        {chosen.onTrial ? "Load on trial…" : "Load…"}
      </Action>
    </>
  );
  return (
    <div class="change">
      <div class="stack">
        <Editor />
        {valid && (
          <Panel title="Difference">
            <Difference text={valid.difference} />
            {valid.borrowed.length > 0 && <Quiet>Taken from the running plant: {valid.borrowed.join(", ")}.</Quiet>}
          </Panel>
        )}
      </div>
      <div class="stack">
        {now.files.length > 0 && (
          <Panel title="Load" tools={tools} class="load">
            <LoadOptions />
            {failure?.file === now.files[0]?.name && <Problem text={failure?.text} />}
            {valid && <Plan text={valid.planned.text} />}
            {last && !valid && (
              <Quiet>The source, the options or the plant's generation have changed since the last plan.</Quiet>
            )}
          </Panel>
        )}
        {valid && <Rehearsal of={valid} />}
        <OldCode />
      </div>
    </div>
  );
}
