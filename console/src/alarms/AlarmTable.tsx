import type { JSX } from "preact";
import { line, option } from "../api/command";
import type { Alarm } from "../api/replies";
import { dayAndTime, duration } from "../format";
import { Action, askThen } from "../parts/Action";
import { Field } from "../parts/fields";
import { Quiet, Table } from "../parts/layout";
import { Priority } from "../parts/marks";
import { act } from "../parts/notice";
import { Text } from "../parts/Text";
import { href } from "../route";

const SHELF_TIMES: string[] = ["15m", "1h", "4h", "8h", "24h"];

export function calls(alarm: Alarm): boolean {
  return !alarm.acknowledged && !alarm.shelved;
}

function state({ shelved, active, acknowledged, returned }: Alarm): string {
  if (shelved) return `Shelved by ${shelved.user} for ${duration(shelved.left_ms)} more`;
  if (active) return acknowledged ? "Active, acknowledged" : "ACTIVE";
  return returned ? "Returned to normal" : "NEW";
}

function shelve(alarm: Alarm): void {
  const body = (
    <>
      <p>
        <Text of={alarm.text} />
      </p>
      <Quiet>It calls nobody until the time is up. It is still logged, and stays in the list.</Quiet>
      <Field label="For">
        <select name="time">
          {SHELF_TIMES.map((time) => (
            <option key={time}>{time}</option>
          ))}
        </select>
      </Field>
      <Field label="Reason, for the next shift">
        <input name="reason" maxLength={200} autocomplete="off" />
      </Field>
    </>
  );
  askThen("Shelve this alarm?", "Shelve", body, (field) =>
    line(`shelve ${alarm.id} --for ${field("time")}`, option("reason", field("reason"))),
  );
}

function Row({ alarm, brief }: { alarm: Alarm; brief: boolean }): JSX.Element {
  const { id, job, tag, times, shelved } = alarm;
  const source =
    job !== null ? <a href={href("job", job)}>Job {job}</a> : tag && <a href={href("plant", tag)}>{tag}</a>;
  const text = <Text of={times > 1 ? `${alarm.text} (${times} times)` : alarm.text} />;
  return (
    <tr class={calls(alarm) ? "calling" : undefined}>
      <td>
        <Priority of={alarm.priority} calls={calls(alarm)} />
      </td>
      <td>
        <div class={brief ? "clamped" : undefined}>{text}</div>
        <div class="faint">
          {source} {brief ? <span class="live">{state(alarm)}</span> : dayAndTime(alarm.time)}
        </div>
      </td>
      {!brief && (
        <td class="live">
          {state(alarm)}
          {shelved?.reason && (
            <div class="faint">
              <Text of={shelved.reason} />
            </div>
          )}
        </td>
      )}
      <td>
        <div class="tools">
          <Action needs="operator" unless={alarm.acknowledged && "It is acknowledged"} run={() => act(`ack ${id}`)}>
            Acknowledge
          </Action>
          {!brief && (
            <Action needs="operator" run={() => (shelved ? act(`unshelve ${id}`) : shelve(alarm))}>
              {shelved ? "Unshelve" : "Shelve…"}
            </Action>
          )}
        </div>
      </td>
    </tr>
  );
}

export function AlarmTable({ alarms, brief = false }: { alarms: Alarm[]; brief?: boolean }): JSX.Element {
  if (alarms.length === 0) return <Quiet>No alarms.</Quiet>;
  const heads = ["Priority", "Alarm", ...(brief ? [] : ["State"]), "Actions"];
  return (
    <Table class={brief ? "alarms brief" : "alarms"} heads={heads}>
      {alarms.map((alarm) => (
        <Row key={alarm.id} alarm={alarm} brief={brief} />
      ))}
    </Table>
  );
}
