// Taking edits or a spreadsheet into the plant.

import { line, option, send, word } from "../api/command";
import { base64, encode } from "../files";
import { counted } from "../format";
import { ask } from "../parts/dialog";
import type { Opened } from "../parts/fields";
import { Pairs, Quiet, Scroll } from "../parts/layout";
import { report } from "../parts/notice";
import { planThen } from "../parts/Plan";
import { spelt } from "../parts/Text";
import { asCsv, drop, type Edit, edits, nameOf } from "./edits";

/** As one generation, which can be rolled back. */
export function importFile(plist: string, { name, bytes }: Opened, when: string, done?: () => void): Promise<void> {
  const path = `./${name}`;
  const command = line(`data import ${plist} ${word(name.startsWith("-") ? path : name)}`, option("when", when));
  return planThen(`Load these values of ${plist}?`, "Load", command, { files: { [path]: base64(bytes) }, done });
}

export function importEdits(plist: string, some: Edit[], when: string): Promise<void> {
  return importFile(plist, { name: "edits.csv", bytes: encode(asCsv(some)) }, when, () => drop(some));
}

/** One at a time, which is all that an operator may do. Those that are not set stay in the table. */
export function setEdits(some: Edit[]): void {
  const body = (
    <>
      <Scroll label="The new values" class="plan">
        <Pairs pairs={some.map((edit) => [nameOf(edit), spelt(`${edit.was} → ${edit.text || "(blank)"}`)])} />
      </Scroll>
      <Quiet>Each shows to running jobs at once, one after another. A rollback does not undo this.</Quiet>
    </>
  );
  const work = async (): Promise<void> => {
    for (const edit of some.filter((edit) => edits.value.includes(edit))) {
      report(
        await send(`set ${nameOf(edit)} ${word(edit.text)}`).catch((error: Error) => {
          const done = some.indexOf(edit);
          throw new Error(
            `${nameOf(edit)}: ${error.message.replace(/^error: /, "")}\n${done} of ${some.length} are set.`,
          );
        }),
      );
      drop([edit]);
    }
  };
  ask({ title: `Set ${counted(some.length, "value")}?`, verb: "Set", body, work });
}
