// From a source to a load: the difference, the plan, a rehearsal, and the jobs as they move over.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { line, reasonOf, send, word } from "../api/command";
import { link } from "../api/feed";
import { useFollow, useStatus } from "../api/hooks";
import { onceLoaded } from "../api/landing";
import type { Jobs, Planned } from "../api/replies";
import { Cell, useCell } from "../cell";
import { encode } from "../files";
import { baseName, counted } from "../format";
import { Whose } from "../log/Entries";
import { Action } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Line } from "../parts/fields";
import { Care, Panel, Problem, Quiet, Scroll } from "../parts/layout";
import { attempt, report } from "../parts/notice";
import { Plan, planThen } from "../parts/Plan";
import { spelt, Text } from "../parts/Text";
import { Difference } from "./Difference";
import {
  type Draft,
  draft,
  known,
  loadCommand,
  markSaved,
  type Options,
  onlySource,
  options,
  trialOption,
} from "./draft";
import { Editor } from "./Editor";
import { LoadOptions } from "./LoadOptions";
import { addFiles } from "./opening";
import { overtaken } from "./overtaken";
import { Ambiguity, type Review, rehearse, review } from "./review";

const reviewed = new Cell<Review | undefined>(undefined);
const failed = new Cell<Failed | undefined>(undefined);

function forgetPlan(): void {
  reviewed.set(undefined);
  failed.set(undefined);
}

// A plan does not outlast its draft, nor a restart: after a cold one, the same generation is another plant.
known.watch(forgetPlan);
let { boot } = link.value;
link.watch(() => {
  if (link.value.boot !== boot) forgetPlan();
  boot = link.value.boot;
});

interface Failed {
  draft: Draft;
  options: Options;
  error: unknown;
}

function Overtaken({ of }: { of: Review }): JSX.Element | null {
  if (of.overtaken.length === 0) return null;
  return (
    <Care>
      <b>
        <Text of={of.overtaken.join(", ")} /> has been changed in the plant since you opened this.
      </b>{" "}
      Your text lacks that change, so loading it undoes that. The difference shows how, and History by whom.
    </Care>
  );
}

/** What is loaded is what was reviewed, on the generation that it was reviewed on. */
function load(valid: Review): void {
  const { draft: loaded, options, files, planned } = valid;
  const command = line(loadCommand(loaded, options), trialOption(options));
  const work = async (): Promise<void> => {
    const [reply, lineage] = [await send<Planned>(command, { files, generation: planned.generation }), known.value];
    report(reply);
    reviewed.set(undefined);
    onceLoaded(command, reply, () => {
      markSaved(loaded.files);
      if (known.value === lineage) void attempt(overtaken(loaded, true));
    });
  };
  const effect = options.onTrial
    ? `It is rolled back after ${options.trial}, or if its code faults, unless you confirm it.`
    : "It stays until someone rolls it back.";
  const body = (
    <>
      <Overtaken of={valid} />
      <Plan text={planned.text} />
      <p>
        {options.when.trim() && `It waits until ${options.when.trim()}. `}
        {effect} The files on the controller's disk stay as they are.
      </p>
      {valid.overtaken.length > 0 && (
        <label class="tick">
          <input type="checkbox" required />
          Undo the other change
        </label>
      )}
    </>
  );
  ask({ title: "Load this into the running plant?", verb: options.onTrial ? "Load on trial" : "Load", body, work });
}

/** After an edit it is no longer true, but it still lists what is left to mend. */
function Failure({ of: { draft: tried, options: chosen, error } }: { of: Failed }): JSX.Element {
  if (tried !== draft.value || chosen !== options.value) {
    return (
      <>
        <Quiet>Before your latest change, the plan was refused:</Quiet>
        <Scroll label="The earlier refusal" class="plan faint">
          <pre class="earlier">{spelt(reasonOf(error))}</pre>
        </Scroll>
      </>
    );
  }
  return (
    <>
      <Problem text={reasonOf(error)} />
      <div class="tools">
        {(error instanceof Ambiguity ? error.choices : []).map(({ module, file }, at) => (
          <Action
            key={at}
            needs="engineer"
            run={() => addFiles([{ name: baseName(file.name), bytes: encode(file.text) }])}
          >
            <Text of={`Use that of ${module}`} />
          </Action>
        ))}
      </div>
    </>
  );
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
  const failure = useCell(failed);
  const isCurrent = last?.draft === now && last.options === chosen && last.planned.generation === status?.generation;
  const valid = isCurrent ? last : undefined;
  const check = async (): Promise<void> => {
    forgetPlan();
    await review(now, chosen, status?.modules ?? []).then(
      (found) => reviewed.set(found),
      (error) => failed.set({ draft: now, options: chosen, error }),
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
            {failure && <Failure of={failure} />}
            {valid && <Overtaken of={valid} />}
            {!now.files.some((file) => file.loaded) && (
              <Quiet>These files can only be included. Add the source or the plant file that names them.</Quiet>
            )}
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
