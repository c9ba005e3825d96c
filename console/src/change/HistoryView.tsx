// Who loaded what, and when.

import type { JSX } from "preact";
import { send } from "../api/command";
import { useRead, useStatus } from "../api/hooks";
import type { Generation, Texts } from "../api/replies";
import { dayAndTime } from "../format";
import { Action } from "../parts/Action";
import { Panel, Problem, Table } from "../parts/layout";
import { Mark } from "../parts/marks";
import { planThen } from "../parts/Plan";
import { Pager, usePage } from "../parts/pages";
import { Text } from "../parts/Text";
import { go } from "../route";
import { fromTexts, stemOf } from "./draft";
import { replaceDraft } from "./opening";

export function RollBack(): JSX.Element {
  return (
    <Action needs="engineer" run={() => planThen("Roll back the latest change?", "Roll back", "rollback")}>
      Roll back…
    </Action>
  );
}

async function open({ name, sha256 }: Generation["sources"][number]): Promise<void> {
  replaceDraft(fromTexts(stemOf(name), (await send<Texts>(`source --sha256 ${sha256}`)).files));
  go("change");
}

function Row({ record, isRunning }: { record: Generation; isRunning: boolean }): JSX.Element {
  return (
    <tr>
      <th scope="row">
        {record.generation} {isRunning && <Mark kind="plain">running</Mark>}
      </th>
      <td>
        {dayAndTime(record.time)}
        <div class="faint">{record.who}</div>
      </td>
      <td>
        <Text of={record.command} />
        <div class="faint">
          <Text of={record.note ?? ""} />
        </div>
      </td>
      <td>
        <div class="tools">
          {record.sources.map((source) =>
            /\.csv$/i.test(source.name) ? (
              <Text key={source.name} of={source.name} />
            ) : (
              <Action key={source.name} needs="viewer" run={() => open(source)}>
                <Text of={source.name} /> <code class="faint">{source.sha256.slice(0, 6)}</code>
              </Action>
            ),
          )}
        </div>
      </td>
    </tr>
  );
}

export function HistoryView(): JSX.Element {
  const status = useStatus();
  const { reply, error } = useRead<{ history: Generation[] }>("history", `${status?.generation} ${!status?.trial}`);
  const page = usePage(25);
  // Each cold start begins again at generation 1.
  const running = reply?.history.findLast((record) => record.generation === status?.generation);
  const records = reply?.history.toReversed().slice(page.skip, page.skip + page.size);
  return (
    <Panel title="History" tools={<RollBack />}>
      <Problem text={error} />
      <Table class="history" heads={["Generation", "When and who", "What", "Sources"]}>
        {records?.map((record) => (
          <Row key={`${record.generation} ${record.time}`} record={record} isRunning={record === running} />
        ))}
      </Table>
      <Pager page={page} total={reply?.history.length} />
    </Panel>
  );
}
