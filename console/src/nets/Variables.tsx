// A net's variables, with those of each use of a function block.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { line, word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { NetVariable, NetVariables } from "../api/replies";
import { Search } from "../parts/fields";
import { Panel, Problem, Quiet, Table } from "../parts/layout";
import { Pager, usePage } from "../parts/pages";
import { Text } from "../parts/Text";
import { SignalValue } from "./SignalValue";

interface Props {
  net: string;
  /** Where it is in the source. */
  show: (variable: NetVariable) => void;
}

export function Variables({ net, show }: Props): JSX.Element {
  const [text, setText] = useState<string>("");
  const page = usePage(50, text.trim());
  const { reply, error } = useFollow<NetVariables>(
    line("net", page.options, "--", word(net), text.trim() && word(text.trim())),
  );
  const row = (variable: NetVariable, at: number): JSX.Element => (
    <tr key={at}>
      <th scope="row">
        <button type="button" title={`${variable.file}:${variable.line}`} onClick={() => show(variable)}>
          <Text of={variable.name} />
        </button>
      </th>
      <td class="faint">{variable.type}</td>
      <td>
        <SignalValue of={variable} />
      </td>
    </tr>
  );
  return (
    <Panel title="Variables" tools={<Search label="Search variables" value={text} set={setText} />}>
      <Problem text={error} />
      <div class="scroll">
        <Table class="variables" heads={["Name", "Type", "Value"]}>
          {reply?.variables.map(row)}
        </Table>
      </div>
      {reply?.total === 0 && <Quiet>No such variables.</Quiet>}
      <Pager page={page} total={reply?.total} />
    </Panel>
  );
}
