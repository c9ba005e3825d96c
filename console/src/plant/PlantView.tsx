// The tags, as pictures or as a list.

import type { JSX } from "preact";
import { line, option, sought } from "../api/command";
import { useFollow } from "../api/hooks";
import type { Tag, Tags } from "../api/replies";
import { Cell, useKept } from "../cell";
import { Choice, Search } from "../parts/fields";
import { Panel, Problem, Quiet, Table } from "../parts/layout";
import { TagMarks } from "../parts/marks";
import { Pager, usePage } from "../parts/pages";
import { Text } from "../parts/Text";
import { href } from "../route";
import { Faceplate } from "./Faceplate";
import { Picture } from "./Picture";
import { orderOf, TagValue } from "./TagValue";

const WHICH: [string, string][] = [
  ["", "All tags"],
  [option("kind", "valve"), "Valves"],
  [option("kind", "digital"), "Digital"],
  [option("kind", "analog"), "Analog"],
  [option("kind", "loop"), "Loops"],
  ["--forced", "Forced"],
  ["--abnormal", "In alarm or bad"],
];
const LOOKS: [string, string][] = [
  ["pictures", "Pictures"],
  ["list", "List"],
];

const search = new Cell<string>("");
const kind = new Cell<string>("");
const looks = new Cell<string>("pictures");

function Card({ tag, chosen }: { tag: Tag; chosen: boolean }): JSX.Element {
  return (
    <a class="card" href={href("plant", tag.name)} aria-current={chosen || undefined}>
      <Picture tag={tag} />
      <b class="cut">{tag.name}</b>
      <span class="cut faint" title={tag.description}>
        <Text of={tag.description} />
      </span>
      <span class="figure cut">
        <TagValue tag={tag} />
      </span>
      <span class="cut faint">
        <TagMarks tag={tag} /> <span class="live">{orderOf(tag)}</span>
      </span>
    </a>
  );
}

function Row({ tag }: { tag: Tag }): JSX.Element {
  return (
    <tr>
      <th scope="row">
        <a class="cover" href={href("plant", tag.name)}>
          {tag.name}
        </a>
      </th>
      <td title={tag.description}>
        <Text of={tag.description} />
      </td>
      <td>
        <TagValue tag={tag} />
      </td>
      <td>
        <TagMarks tag={tag} /> <span class="live">{[orderOf(tag), ...tag.notes].filter(Boolean).join("; ")}</span>
      </td>
    </tr>
  );
}

export function PlantView({ path: [chosen] }: { path: string[] }): JSX.Element {
  const [text, setText] = useKept(search);
  const [which, setWhich] = useKept(kind);
  const [look, setLook] = useKept(looks);
  const filter = line(which, sought(text));
  const page = usePage(48, filter);
  const { reply, error } = useFollow<Tags>(line("tags", page.options, filter));
  const tags = reply?.tags ?? [];
  const tools = (
    <>
      <Search label="Search tags" value={text} set={setText} />
      <Choice label="Which tags" value={which} set={setWhich} among={WHICH} />
      <Choice label="Show as" value={look} set={setLook} among={LOOKS} />
    </>
  );
  return (
    <div class="plant">
      <Panel title="Tags" tools={tools}>
        <Problem text={error} />
        {look === "pictures" ? (
          <div class="cards">
            {tags.map((tag) => (
              <Card key={tag.name} tag={tag} chosen={tag.name === chosen} />
            ))}
          </div>
        ) : (
          <Table class="tags steady" heads={["Tag", "Description", "Value", "Notes"]}>
            {tags.map((tag) => (
              <Row key={tag.name} tag={tag} />
            ))}
          </Table>
        )}
        {reply?.total === 0 && <Quiet>{filter ? "No such tags." : "This plant has no tags."}</Quiet>}
        <Pager page={page} total={reply?.total} />
      </Panel>
      {chosen !== undefined && <Faceplate key={chosen} name={chosen} />}
    </div>
  );
}
