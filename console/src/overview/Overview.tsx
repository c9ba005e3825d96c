import type { JSX } from "preact";
import { AlarmTable } from "../alarms/AlarmTable";
import { useEntries } from "../api/entries";
import { useFollow } from "../api/hooks";
import type { Alarms } from "../api/replies";
import { timeOfDay } from "../format";
import { Whose } from "../log/Entries";
import { Panel, Problem, Quiet } from "../parts/layout";
import { Text } from "../parts/Text";
import { href } from "../route";
import { Devices, Health } from "./Health";
import { JobList } from "./JobList";
import { Questions } from "./Questions";

const ALARMS_SHOWN = 5;

function FirstAlarms(): JSX.Element {
  const { reply, error } = useFollow<Alarms>(`alarms --limit ${ALARMS_SHOWN}`);
  const more = reply && reply.total > ALARMS_SHOWN && (
    <a href={href("alarms")}>All {reply.total.toLocaleString("en")}</a>
  );
  return (
    <Panel title="Alarms" tools={more}>
      <Problem text={error} />
      {reply && <AlarmTable alarms={reply.alarms} brief />}
    </Panel>
  );
}

function Messages(): JSX.Element {
  const { reply, error } = useEntries("--kind message", 6);
  return (
    <Panel title="Messages" tools={<a href={href("log")}>The log</a>}>
      <Problem text={error} />
      {reply?.entries.length === 0 && <Quiet>None yet.</Quiet>}
      <ul class="messages">
        {reply?.entries.toReversed().map((entry) => (
          <li key={entry.id}>
            <time>{timeOfDay(entry.time)}</time>
            <span class="clamped">
              <Whose of={entry} /> <Text of={entry.text} />
            </span>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function Overview(): JSX.Element {
  return (
    <div class="overview">
      <Health />
      <div class="stack wide">
        <JobList />
        <Messages />
        <Devices />
      </div>
      <div class="stack narrow">
        <Questions />
        <FirstAlarms />
      </div>
    </div>
  );
}
