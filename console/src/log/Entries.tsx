// Entries of the log, as a table and as reports.

import type { JSX } from "preact";
import type { Entry } from "../api/replies";
import { dayAndTime, secondsOf } from "../format";
import { Table } from "../parts/layout";
import { Priority } from "../parts/marks";
import { Text } from "../parts/Text";
import { href } from "../route";

/** A job's texts that are no further apart than this are one report. */
const REPORT_GAP_S = 1;

export function Whose({ of: { job, idents } }: { of: Pick<Entry, "job" | "idents"> }): JSX.Element | null {
  if (job === null) return null;
  return (
    <a href={href("job", job)}>
      <Text of={`Job ${job} ${idents[0]}`.trim()} />
    </a>
  );
}

export function EntryTable({ entries }: { entries: Entry[] }): JSX.Element {
  return (
    <Table class="entries" heads={["Time", "Kind", "From", "Text"]}>
      {entries.toReversed().map((entry) => (
        <tr key={entry.id}>
          <td>{dayAndTime(entry.time)}</td>
          <td>
            {entry.kind} {entry.kind === "alarm" && <Priority of={entry.priority} calls={false} />}
          </td>
          <td>
            <Whose of={entry} /> <Text of={entry.user ?? entry.idents[1]} />
          </td>
          <td>
            <Text of={entry.text} />
            {(entry.old || entry.new) && (
              <div class="faint">
                <Text of={entry.old ?? ""} /> → <Text of={entry.new ?? ""} />
              </div>
            )}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function joined(entries: Entry[]): Entry[] {
  const reports: Entry[] = [];
  const latest = new Map<number | null, { report: Entry; at: number }>();
  for (const entry of entries) {
    const [before, at] = [latest.get(entry.job), secondsOf(entry.time)];
    const report = before && at - before.at <= REPORT_GAP_S ? before.report : { ...entry, text: "" };
    if (report !== before?.report) reports.push(report);
    report.text += entry.text;
    latest.set(entry.job, { report, at });
  }
  return reports;
}

export function Reports({ entries }: { entries: Entry[] }): JSX.Element {
  return (
    <div class="reports">
      {joined(entries)
        .reverse()
        .map((report) => (
          <article key={report.id}>
            <p>
              <time>{dayAndTime(report.time)}</time> <Whose of={report} />
            </p>
            <pre>
              <Text of={report.text.replace(/^\n+|\s+$/g, "")} />
            </pre>
          </article>
        ))}
    </div>
  );
}
