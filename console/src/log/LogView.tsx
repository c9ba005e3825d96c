// Messages, batch reports and the audit trail.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { line, option, send, sought } from "../api/command";
import { useEntries } from "../api/entries";
import { Cell, useKept } from "../cell";
import { save } from "../files";
import { Action } from "../parts/Action";
import { Field, Line } from "../parts/fields";
import { Panel, Problem, Quiet } from "../parts/layout";
import { href } from "../route";
import { EntryTable, Reports } from "./Entries";

const PAGE = 100;
/** A search may go through the whole store, so it waits for the typing to pause. */
const PAUSE_MS = 250;

interface Part {
  name: string;
  title: string;
  kinds: string;
}

const PARTS: [Part, ...Part[]] = [
  { name: "messages", title: "Messages", kinds: "message,notice,alarm" },
  { name: "reports", title: "Batch reports", kinds: "report" },
  { name: "alarms", title: "Past alarms", kinds: "alarm" },
  { name: "commands", title: "Audit trail", kinds: "command" },
];

const search = {
  text: new Cell<string>(""),
  job: new Cell<string>(""),
  since: new Cell<string>(""),
  until: new Cell<string>(""),
} as const;

function Found({ filter, asReports }: { filter: string; asReports: boolean }): JSX.Element {
  /** The first entry of each newer page. */
  const [starts, setStarts] = useState<number[]>([]);
  const { reply, error } = useEntries(line(starts.length > 0 && `--before ${starts.at(-1)}`, filter), PAGE);
  const entries = reply?.entries ?? [];
  const oldest = entries.length === PAGE ? entries[0] : undefined;
  return (
    <>
      <Problem text={error ?? reply?.warning} />
      {reply?.entries.length === 0 && <Quiet>Nothing is found.</Quiet>}
      {entries.length > 0 && (asReports ? <Reports entries={entries} /> : <EntryTable entries={entries} />)}
      {(oldest || starts.length > 0) && (
        <div class="pager">
          <button type="button" aria-disabled={starts.length === 0} onClick={() => setStarts(starts.slice(0, -1))}>
            Newer
          </button>
          <button type="button" aria-disabled={!oldest} onClick={() => oldest && setStarts([...starts, oldest.id])}>
            Older
          </button>
        </div>
      )}
    </>
  );
}

export function LogView({ path: [name] }: { path: string[] }): JSX.Element {
  const part = PARTS.find((part) => part.name === name) ?? PARTS[0];
  const [text, setText] = useKept(search.text);
  const [job, setJob] = useKept(search.job);
  const [since, setSince] = useKept(search.since);
  const [until, setUntil] = useKept(search.until);
  const typed = line(option("job", job), option("since", since), option("until", until), sought(text));
  const [settled, settle] = useState<string>(typed);
  useEffect(() => {
    const timer = setTimeout(() => settle(typed), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const filter = line(`--kind ${part.kinds}`, settled);
  const exportAll = async (): Promise<void> =>
    save(`${part.name}.csv`, (await send<{ csv: string }>(line(`log --csv --kind ${part.kinds}`, typed))).csv);
  const tabs = (
    <nav class="tabs" aria-label="Parts of the log">
      {PARTS.map(({ name, title }) => (
        <a key={name} href={href("log", name)} aria-current={name === part.name ? "page" : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
  return (
    <Panel title="Log" tools={tabs}>
      <div class="fields filters">
        <Line label="Search" value={text} set={setText} />
        <Line label="Job" value={job} set={setJob} hint="any" />
        <Field label="From">
          <input type="datetime-local" defaultValue={since} onInput={(event) => setSince(event.currentTarget.value)} />
        </Field>
        <Field label="Until">
          <input type="datetime-local" defaultValue={until} onInput={(event) => setUntil(event.currentTarget.value)} />
        </Field>
        <Action needs="viewer" run={exportAll}>
          Export CSV
        </Action>
      </div>
      <Found key={filter} filter={filter} asReports={part.name === "reports"} />
    </Panel>
  );
}
