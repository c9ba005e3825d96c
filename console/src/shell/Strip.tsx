// What needs someone, on every view. Its height never changes, so no button moves under a finger.

import type { JSX } from "preact";
import { useFollow, useIsLive, useStatus } from "../api/hooks";
import type { Alarms, Jobs } from "../api/replies";
import { counted, timeOfDay } from "../format";
import { ASKING } from "../overview/Questions";
import { Mark, Priority } from "../parts/marks";
import { Text } from "../parts/Text";
import { href } from "../route";

export function Strip(): JSX.Element {
  const status = useStatus();
  const first = useFollow<Alarms>("alarms --limit 1").reply?.alarms[0];
  const questions = useFollow<Jobs>(ASKING).reply?.total ?? 0;
  if (!useIsLive()) {
    return (
      <div class="strip lost" role="alert">
        <b>✕ NO CONNECTION</b>
        <span>{`All values are old${status ? `, from ${timeOfDay(status.time)}` : ""}, and no alarm is shown. Trying again…`}</span>
      </div>
    );
  }
  const [all, calling, shelved] = [
    status?.alarms ?? 0,
    status?.unacknowledged_alarms ?? 0,
    status?.shelved_alarms ?? 0,
  ];
  const counts = [
    calling > 0 && `${calling.toLocaleString("en")} not acknowledged`,
    all > calling + shelved && `${(all - calling - shelved).toLocaleString("en")} active`,
    shelved > 0 && `${shelved.toLocaleString("en")} shelved`,
  ];
  const calls = first && !first.acknowledged && !first.shelved;
  return (
    <div class="strip">
      <a href={href("alarms")} class={calls ? "calling" : undefined}>
        {calls && <Priority of={first.priority} />}
        <span class="cut" aria-live="polite">
          {calls ? <Text of={first.text} /> : status && (all > 0 ? "No new alarms" : "No alarms")}
        </span>
        <b>{counts.filter(Boolean).join(", ")}</b>
      </a>
      {questions > 0 && (
        <a href={href()}>
          <Mark kind="ask">{`? ${counted(questions, "question")}`}</Mark>
        </a>
      )}
    </div>
  );
}
