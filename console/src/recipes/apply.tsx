// Taking edits or a spreadsheet into the plant.

import type { JSX } from "preact";
import { line, option, reasonOf, send, word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { Value } from "../api/replies";
import { base64, encode } from "../files";
import { counted, shown } from "../format";
import { ask } from "../parts/dialog";
import type { Opened } from "../parts/fields";
import { Pairs, Quiet, Scroll } from "../parts/layout";
import { Mark } from "../parts/marks";
import { report } from "../parts/notice";
import { planThen } from "../parts/Plan";
import { spelt } from "../parts/Text";
import { asCsv, drop, type Edit, edits, nameOf, typedIn } from "./edits";

/** By one `watch`. */
const MOST_WATCHED = 200;

/** As one generation, which can be rolled back. */
export function importFile(plist: string, { name, bytes }: Opened, when: string, done?: () => void): Promise<void> {
  const path = `./${name}`;
  const command = line(`data import ${plist} ${word(name.startsWith("-") ? path : name)}`, option("when", when));
  return planThen(`Load these values of ${plist}?`, "Load", command, { files: { [path]: base64(bytes) }, done });
}

/** The user has seen no file, so a refusal quotes none. */
export async function importEdits(plist: string, some: Edit[], when: string): Promise<void> {
  await importFile(plist, { name: "edits.csv", bytes: encode(asCsv(some)) }, when, () => drop(some)).catch((error) => {
    const lines = reasonOf(error).split("\n");
    const said = lines.filter((line) => line !== "" && !/^\s*(-->|\d*\s*\|)/.test(line));
    throw new Error(said.map((line) => line.replace(/^error: /, "").replace(/^--when: /, "")).join("\n"));
  });
}

/** Each beside what the plant has now, which may not be what it had when the edit was typed. */
function NewValues({ some }: { some: Edit[] }): JSX.Element {
  const { reply } = useFollow<{ values: Record<string, Value> }>(
    `watch -- ${some.slice(0, MOST_WATCHED).map(nameOf).join(" ")}`,
  );
  const pair = (edit: Edit): [string, JSX.Element] => {
    const value = reply?.values[nameOf(edit)];
    const now = value === undefined ? undefined : shown(value);
    return [
      nameOf(edit),
      <>
        {now !== undefined && now !== edit.was && edits.value.includes(edit) && <Mark kind="care">CHANGED SINCE</Mark>}{" "}
        {spelt(`${now ?? "…"} → ${typedIn(edit) || "(blank)"}`)}
      </>,
    ];
  };
  return <Pairs pairs={some.map(pair)} />;
}

/** One at a time, which is all that an operator may do. Those that are not set stay in the table. */
export function setEdits(some: Edit[]): void {
  const body = (
    <>
      <Scroll label="The new values" class="plan">
        <NewValues some={some} />
      </Scroll>
      <Quiet>Each shows to running jobs at once, one after another. A rollback does not undo this.</Quiet>
    </>
  );
  const work = async (): Promise<void> => {
    for (const edit of some.filter((edit) => edits.value.includes(edit))) {
      const refused = (error: unknown): never => {
        const [name, why] = [nameOf(edit), reasonOf(error)];
        throw new Error(
          `${why.startsWith(name) ? why : `${name}: ${why}`}\n${some.indexOf(edit)} of ${some.length} are set.`,
        );
      };
      report(await send(`set ${nameOf(edit)} ${word(typedIn(edit))}`).catch(refused));
      drop([edit]);
    }
  };
  ask({ title: `Set ${counted(some.length, "value")}?`, verb: "Set", body, work });
}
