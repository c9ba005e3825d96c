// Starting a job, with its values and PLISTs.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { line, send, sought, word } from "../api/command";
import { useRead } from "../api/hooks";
import type { Parameter, Plist, Sequences } from "../api/replies";
import { asType, shown } from "../format";
import { Action } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Choice, Field, Line, VERBATIM, WHOLE } from "../parts/fields";
import { Problem } from "../parts/layout";
import { report } from "../parts/notice";
import { go } from "../route";

const LISTED = 100;

function Instance({ plist, name, field }: { plist: string; name: string; field: string }): JSX.Element {
  const { reply } = useRead<Plist>(`plist ${plist}`);
  const label = name === plist ? `Instance of ${plist}` : `${name}: instance of ${plist}`;
  if (reply && reply.total > reply.rows.length) {
    return (
      <Field label={label}>
        <input name={field} required {...WHOLE} />
      </Field>
    );
  }
  return (
    <Field label={label}>
      <select name={field} required>
        {reply?.rows.length !== 1 && <option value="">Choose…</option>}
        {reply?.rows.map(({ instance, values }) => (
          <option key={instance} value={instance}>
            {`${plist}(${instance}): ${shown(values.slice(0, 3)).slice(0, 60)}`}
          </option>
        ))}
      </select>
    </Field>
  );
}

function Argument({ of: { name, type, length, plist }, field }: { of: Parameter; field: string }): JSX.Element {
  if (plist) return <Instance plist={plist} name={name} field={field} />;
  return (
    <Field label={length ? `${name}: ${length} of ${type}, with commas between` : `${name}: ${type}`}>
      <input name={field} required={type !== "MESS"} {...VERBATIM} />
    </Field>
  );
}

function Form({ number }: { number: number | undefined }): JSX.Element {
  const [text, setText] = useState<string>("");
  const [name, setName] = useState<string>("");
  const { reply, error } = useRead<Sequences>(line(`sequences --limit ${LISTED}`, sought(text)));
  const all = reply?.sequences ?? [];
  const chosen = all.find((sequence) => sequence.name === name);
  const among = all.map(({ name }): [string, string] => [name, name]);
  return (
    <>
      <Problem text={error} />
      {(text !== "" || (reply?.total ?? 0) > LISTED) && <Line label="Search sequences" value={text} set={setText} />}
      <Field label="Sequence">
        <Choice label="Sequence" value={chosen?.name ?? ""} set={setName} among={[["", "Choose…"], ...among]} />
      </Field>
      <input type="hidden" name="sequence" value={chosen ? JSON.stringify(chosen) : ""} />
      {chosen?.parameters.map((parameter, at) => (
        <Argument key={`${name} ${at}`} of={parameter} field={String(at)} />
      ))}
      <Field label="Job number">
        <input name="job" placeholder="the lowest that is free" defaultValue={number} {...WHOLE} />
      </Field>
    </>
  );
}

async function start(field: (name: string) => string): Promise<void> {
  if (!field("sequence")) throw new Error("Choose a sequence.");
  const { name, parameters }: Sequences["sequences"][number] = JSON.parse(field("sequence"));
  const typed = parameters.map((parameter, at) => ({ ...parameter, text: field(String(at)) }));
  const values = typed.filter((it) => !it.plist).map((it) => (it.length ? it.text : word(asType(it.type, it.text))));
  const plists = typed.filter((it) => it.plist).map((it) => `${it.plist}(${it.text.trim()})`);
  const call = values.length > 0 ? `${name}(${values.join(", ")})` : name;
  const reply = await send<{ job: number }>(line("start", field("job"), call, plists.join(", ")));
  report(reply);
  go("job", reply.job);
}

export function StartJob({ number }: { number?: number }): JSX.Element {
  return (
    <Action
      needs="operator"
      run={() => ask({ title: "Start a job", verb: "Start", body: <Form number={number} />, work: start })}
    >
      Start a job…
    </Action>
  );
}
