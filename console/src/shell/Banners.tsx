// States of the whole controller that someone has to end.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { send } from "../api/command";
import { link } from "../api/feed";
import { useStatus } from "../api/hooks";
import { useCell } from "../cell";
import { RollBack } from "../change/HistoryView";
import { duration } from "../format";
import { Action, askThen } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Mark } from "../parts/marks";
import { report } from "../parts/notice";
import { planThen } from "../parts/Plan";
import { unsavedWork } from "./unsaved";

function Banner(props: { mark: string; text: string; bad?: boolean; children?: ComponentChildren }): JSX.Element {
  return (
    <section class="banner" aria-label={props.mark}>
      <Mark kind={props.bad ? "bad" : "care"}>{props.mark}</Mark>
      <span class="live">{props.text}</span>
      {props.children}
    </section>
  );
}

function confirm(generation: number): void {
  ask({
    title: `Keep generation ${generation}?`,
    verb: "Confirm",
    body: <p>It will no longer be rolled back by itself.</p>,
    work: () => send("confirm", { generation }).then(report),
  });
}

export function Banners(): JSX.Element {
  const [status, { build }] = [useStatus(), useCell(link)];
  const outOfDate = useRef<string>(build).current !== build;
  useEffect(() => {
    if (outOfDate && unsavedWork().length === 0) location.reload();
  }, [outOfDate]);
  const { trial, waiting } = status ?? {};
  return (
    <>
      {outOfDate && (
        <Banner mark="NEW CONSOLE" text="The controller has been upgraded. Save your edits, and reload this page." />
      )}
      {status?.store_error && (
        <Banner bad mark="NOT STORED" text={`The store cannot be written: ${status.store_error}`} />
      )}
      {status?.paused && (
        <Banner mark="PAUSED" text="The controller has restarted. No job runs and no output moves until it is resumed.">
          <Action needs="operator" run={() => planThen("Resume the plant?", "Resume", "resume")}>
            Resume…
          </Action>
        </Banner>
      )}
      {trial && (
        <Banner
          mark="ON TRIAL"
          text={`Generation ${trial.generation} is rolled back in ${duration(trial.left_ms)}, unless it is confirmed.`}
        >
          <Action needs="engineer" run={() => confirm(trial.generation)}>
            Confirm…
          </Action>
          <RollBack />
        </Banner>
      )}
      {waiting && (
        <Banner mark="LOAD WAITING" text={waiting}>
          <Action needs="engineer" run={() => askThen("Drop the waiting load?", "Drop it", <p>{waiting}</p>, "cancel")}>
            Drop it…
          </Action>
        </Banner>
      )}
    </>
  );
}
