import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { line } from "../api/command";
import { useFollow } from "../api/hooks";
import type { Alarms } from "../api/replies";
import { counted } from "../format";
import { Action, askThen } from "../parts/Action";
import { Tick } from "../parts/fields";
import { Panel, Problem } from "../parts/layout";
import { Pager, usePage } from "../parts/pages";
import { href } from "../route";
import { AlarmTable, calls } from "./AlarmTable";

/** By their numbers, so that one which comes meanwhile is not acknowledged unseen. */
function acknowledge(ids: number[]): void {
  const body = <p>These are the ones on this page now. Any that comes meanwhile will still call.</p>;
  askThen(`Acknowledge ${counted(ids.length, "alarm")}?`, "Acknowledge", body, `ack ${ids.join(" ")}`);
}

export function AlarmsView(): JSX.Element {
  const [shelved, setShelved] = useState<boolean>(false);
  const page = usePage(25, String(shelved));
  const { reply, error } = useFollow<Alarms>(line("alarms", page.options, shelved && "--shelved"));
  const ids = reply?.alarms.filter(calls).map((alarm) => alarm.id) ?? [];
  const tools = (
    <>
      <a href={href("log", "alarms")}>Past alarms</a>
      <Tick label="Only shelved" value={shelved} set={setShelved} />
      <Action needs="operator" unless={ids.length === 0 && "None of these calls"} run={() => acknowledge(ids)}>
        Acknowledge this page…
      </Action>
    </>
  );
  return (
    <Panel title="Alarms" tools={tools}>
      <Problem text={error} />
      {reply && <AlarmTable alarms={reply.alarms} />}
      <Pager page={page} total={reply?.total} />
    </Panel>
  );
}
