import type { JSX } from "preact";
import { line, sought } from "../api/command";
import { useFollow } from "../api/hooks";
import type { JobSummary, Jobs } from "../api/replies";
import { Cell, useKept } from "../cell";
import { StartJob } from "../job/StartJob";
import { Choice, Search } from "../parts/fields";
import { Panel, Problem, Quiet, Table } from "../parts/layout";
import { JobState, Mark } from "../parts/marks";
import { Pager, usePage } from "../parts/pages";
import { Text } from "../parts/Text";
import { href } from "../route";

const WHICH: [string, string][] = [
  ["", "All jobs"],
  ["--in active", "Active"],
  ["--in delayed", "Delayed"],
  ["--in held", "Held"],
  ["--in waiting", "Waiting"],
  ["--asking", "Asking"],
  ["--old", "On old code"],
];

const search = new Cell<string>("");
const kind = new Cell<string>("");

export function listAskingJobs(): void {
  search.set("");
  kind.set("--asking");
  document.querySelector<HTMLElement>(".panel:has(.jobs)")?.focus();
}

function Row({ job }: { job: JobSummary }): JSX.Element {
  return (
    <tr>
      <th scope="row">
        <a class="cover" href={href("job", job.job)} aria-label={`Job ${job.job}`}>
          {job.job}
        </a>
      </th>
      {job.idents.map((ident, at) => (
        <td key={at} class="live" title={ident}>
          <Text of={ident} />
        </td>
      ))}
      <td class="live">
        <JobState job={job} />
      </td>
      <td class="live" title={job.old_code.join("\n") || undefined}>
        {job.old_code.length > 0 && <Mark kind="plain">OLD</Mark>} {job.sequence} <span class="faint">{job.label}</span>
      </td>
      <td class="live" title={job.waits_for ?? undefined}>
        <Text of={job.waits_for ?? ""} />
      </td>
    </tr>
  );
}

export function JobList(): JSX.Element {
  const [text, setText] = useKept(search);
  const [which, setWhich] = useKept(kind);
  const filter = line(which, sought(text));
  const page = usePage(25, filter);
  const { reply, error } = useFollow<Jobs>(line("jobs", page.options, filter));
  const tools = (
    <>
      <Search label="Search jobs" value={text} set={setText} />
      <Choice label="Which jobs" value={which} set={setWhich} among={WHICH} />
      <StartJob />
    </>
  );
  return (
    <Panel title="Jobs" tools={tools}>
      <Problem text={error} />
      <Table class="jobs steady" heads={["Job", "Ident 1", "Ident 2", "State", "Sequence", "Waits for"]}>
        {reply?.jobs.map((job) => (
          <Row key={job.job} job={job} />
        ))}
      </Table>
      {reply?.total === 0 && <Quiet>{filter ? "No such jobs." : "Every job is free."}</Quiet>}
      <Pager page={page} total={reply?.total} />
    </Panel>
  );
}
