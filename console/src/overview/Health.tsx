// The heartbeat, the generation and the devices.

import type { ComponentChildren, JSX } from "preact";
import { useFollow, useStatus } from "../api/hooks";
import type { Device, Tags } from "../api/replies";
import { counted, duration, microseconds } from "../format";
import { Panel, Problem, Quiet, Table } from "../parts/layout";
import { Mark } from "../parts/marks";
import { Text } from "../parts/Text";
import { href } from "../route";

function Tile(props: { title: string; figure: ComponentChildren; children: ComponentChildren }): JSX.Element {
  return (
    <section class="panel tile" aria-label={props.title}>
      <h2>{props.title}</h2>
      <p class="figure live">{props.figure}</p>
      <p class="live">{props.children}</p>
    </section>
  );
}

export function Health(): JSX.Element {
  const status = useStatus();
  const forced = useFollow<Tags>("tags --forced --limit 1").reply?.total ?? 0;
  if (!status) return <div class="tiles" />;
  const { beat_us, lateness_us, heartbeat_ms, missed_beats, old_versions, checkpoint } = status;
  const share = (beat_us?.p99 ?? 0) / heartbeat_ms / 10;
  return (
    <div class="tiles">
      <Tile title="Heartbeat" figure={`${heartbeat_ms} ms`}>
        {missed_beats > 0 ? <b>{counted(missed_beats, "beat")} missed</b> : "No beat missed"} in{" "}
        {duration(status.elapsed_ms)}
      </Tile>
      <Tile
        title="Time used"
        figure={share < 80 ? `${share.toFixed(1)}%` : <Mark kind="care">{`HIGH: ${Math.round(share)}%`}</Mark>}
      >
        99th percentile: {microseconds(beat_us?.p99 ?? 0)} a beat, {microseconds(lateness_us?.p99 ?? 0)} late
      </Tile>
      <Tile title="Generation" figure={<a href={href("history")}>{status.generation}</a>}>
        {counted(status.modules.length, "module")}
        {old_versions > 0 && `, ${counted(old_versions, "old version")} in use`}
        {checkpoint && `. Checkpoint ${duration(Math.max(1000, checkpoint.age_ms))} old`}
      </Tile>
      <Tile title="Jobs in use" figure={status.jobs.toLocaleString("en")}>
        {`${status.active_jobs.toLocaleString("en")} active. `}
        {forced > 0 ? <Mark kind="forced">{`${counted(forced, "tag")} FORCED`}</Mark> : "No tag is forced"}
      </Tile>
    </div>
  );
}

export function Devices(): JSX.Element {
  const { reply, error } = useFollow<{ devices: Device[] }>("io");
  return (
    <Panel title="Devices">
      <Problem text={error} />
      {reply?.devices.length === 0 && <Quiet>None: {reply.text}.</Quiet>}
      {!!reply?.devices.length && (
        <Table class="devices" heads={["Device", "State", "Round trip", "Errors", "Last error"]}>
          {reply.devices.map((device) => (
            <tr key={device.name}>
              <th scope="row" title={device.line}>
                {device.name}
              </th>
              <td class="live">{device.state === "failed" ? <Mark kind="bad">FAILED</Mark> : device.state}</td>
              <td class="live">{device.round_trip_us !== null && microseconds(device.round_trip_us)}</td>
              <td class="live">{device.errors}</td>
              <td>
                <Text of={device.last_error ?? ""} />
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Panel>
  );
}
