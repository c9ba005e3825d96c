// A PLIST's instances, as a table that can be typed into.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { send, word } from "../api/command";
import { useFollow, useMay, useRead, useStatus } from "../api/hooks";
import type { Plist } from "../api/replies";
import { useCell } from "../cell";
import { save } from "../files";
import { counted, shown } from "../format";
import { Action } from "../parts/Action";
import { Line, OpenFiles, VERBATIM } from "../parts/fields";
import { Panel, Problem, Quiet, Scroll } from "../parts/layout";
import { attempt } from "../parts/notice";
import { Pager, usePage } from "../parts/pages";
import { spelt } from "../parts/Text";
import { href } from "../route";
import { importEdits, importFile, setEdits } from "./apply";
import { canBeImported, drop, type Edit, edits, nameOf, stage } from "./edits";

/** An input would drop a new line. */
const NEW_LINE = "↵";

function Grid({ table: { plist, columns, rows }, own }: { table: Plist; own: Edit[] }): JSX.Element {
  const may = useMay("operator");
  const byName = new Map<string, Edit>(own.map((edit) => [nameOf(edit), edit]));
  const cell = (instance: number, { name: column, type }: Plist["columns"][number], was: string): JSX.Element => {
    const name = nameOf({ plist, instance, column });
    const edit = byName.get(name);
    return (
      <td key={column} class={`${type.toLowerCase()} ${edit ? "edited" : ""}`}>
        <input
          class={edit ? undefined : "live"}
          aria-label={name}
          readOnly={!may}
          value={(edit?.text ?? was).replaceAll("\n", NEW_LINE)}
          onInput={({ currentTarget: { value: text } }) =>
            stage({ plist, instance, column, type, was, text: text.replaceAll(NEW_LINE, "\n") })
          }
          onKeyDown={(event) => event.key === "Escape" && edit && drop([edit])}
          {...VERBATIM}
        />
        {edit && <small class="live cut">now {spelt(was).replaceAll("\n", NEW_LINE)}</small>}
      </td>
    );
  };
  return (
    <Scroll label={`Instances of ${plist}`} class="instances">
      <table class="grid">
        <thead>
          <tr>
            <th scope="col">Instance</th>
            {columns.map(({ name, type }) => (
              <th key={name} scope="col" class={type.toLowerCase()}>
                {name} <small>{type}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ instance, values }) => (
            <tr key={instance}>
              <th scope="row">{instance}</th>
              {columns.map((column, at) => cell(instance, column, shown(values[at] ?? null)))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroll>
  );
}

function Instances({ plist }: { plist: string }): JSX.Element {
  const page = usePage(20);
  const { reply, error } = useFollow<Plist>(`plist ${page.options} -- ${word(plist)}`);
  const own = useCell(edits).filter((edit) => edit.plist === plist);
  const [when, setWhen] = useState<string>("");
  const isEngineer = useMay("engineer");
  const asOneLoad = isEngineer && own.every(canBeImported);
  const none = own.length === 0 && "Nothing is edited";
  const cannotWait = !asOneLoad && when.trim() !== "" && "A blank value can only be set at once";
  const tools = (
    <>
      <Action
        needs="viewer"
        run={async () => save(`${plist}.csv`, (await send<{ csv: string }>(`data export ${plist}`)).csv)}
      >
        Export CSV
      </Action>
      <OpenFiles
        needs="engineer"
        label="Import CSV…"
        take={(files) => attempt(files.then(([file]) => file && importFile(plist, file, when)))}
      />
    </>
  );
  return (
    <Panel title={plist} tools={tools}>
      <Problem text={error} />
      {reply && <Grid table={reply} own={own} />}
      {!!reply?.columns_not_shown && (
        <Quiet>{counted(reply.columns_not_shown, "more column")} can be exported and imported.</Quiet>
      )}
      <Pager page={page} total={reply?.total} />
      <div class="fields apply">
        <p class="faint">
          {none ? (
            "Type into the table. Nothing changes in the plant until you apply it."
          ) : (
            <b>{counted(own.length, "edit")}, not yet in the plant</b>
          )}
        </p>
        {isEngineer && (
          <Line label="Wait until a job is at a label" hint="at once, or as 1:TOP" value={when} set={setWhen} />
        )}
        <button type="button" aria-disabled={own.length === 0} onClick={() => drop(own)}>
          Discard
        </button>
        <Action
          primary
          needs="operator"
          unless={none || cannotWait}
          run={() => (asOneLoad ? importEdits(plist, own, when) : setEdits(own))}
        >
          Apply…
        </Action>
      </div>
    </Panel>
  );
}

export function RecipesView({ path: [wanted] }: { path: string[] }): JSX.Element {
  const { reply, error } = useRead<{ plists: { name: string }[] }>("plists", useStatus()?.generation);
  const edited = useCell(edits).map((edit) => edit.plist);
  // One that a load has removed stays while it has edits, so that they can be discarded.
  const names = [...new Set([...(reply?.plists.map((plist) => plist.name) ?? []), ...edited])];
  const chosen = wanted?.toUpperCase() ?? names.find((name) => name.includes("RECIPE")) ?? names[0];
  return (
    <div class="stack recipes">
      <Problem text={error} />
      {reply && names.length === 0 && <Quiet>The modules that are loaded have no PLISTs.</Quiet>}
      <nav class="tabs" aria-label="PLISTs">
        {names.map((name) => (
          <a key={name} href={href("recipes", name)} aria-current={name === chosen ? "page" : undefined}>
            {edited.includes(name) ? `${name} (edited)` : name}
          </a>
        ))}
      </nav>
      {chosen !== undefined && <Instances key={chosen} plist={chosen} />}
    </div>
  );
}
