// The text that a job is running, which may be older than the module's.

import type { JSX } from "preact";
import { line, word } from "../api/command";
import { useRead } from "../api/hooks";
import type { Call, Job, SequenceFile, SequenceSource } from "../api/replies";
import { baseName } from "../format";
import { useHindrance } from "../parts/Action";
import { Choice, Tick } from "../parts/fields";
import { Panel, Problem } from "../parts/layout";
import { Mark } from "../parts/marks";
import { act } from "../parts/notice";
import { Listing } from "./Listing";

export interface Place {
  sequence: string;
  /** Its version, unless it is the current one. */
  old?: number;
  file: string;
  line: number;
}

export function placeOf({ sequence, version, old, file, line }: Call): Place {
  return { sequence, old: old ? version : undefined, file, line };
}

function isIn(place: Place, call: Call): boolean {
  const sameText = place.old === undefined ? !call.old : call.sequence === place.sequence && call.version === place.old;
  return sameText && call.file === place.file;
}

function lineOption(file: SequenceFile, number: number, version: number): string {
  return `--line ${word(`${baseName(file.name)}:${number}`)} --version ${version}`;
}

/** Each line that has one, with what `unbreak` calls it. */
function breakpointsIn(file: SequenceFile, job: Job, old: number | undefined): Map<number, string> {
  const found = new Map<number, string>();
  for (const at of job.breakpoints) {
    if ("label" in at) {
      for (const [line, label] of Object.entries(file.labels))
        if (label === at.label) found.set(Number(line), word(label));
    } else if ("file" in at && at.file === baseName(file.name) && at.version === old) {
      found.set(at.line, lineOption(file, at.line, old ?? job.generation));
    }
  }
  return found;
}

interface Props {
  job: Job;
  pinned: Place | undefined;
  pin: (place: Place | undefined) => void;
}

export function Source({ job, pinned, pin }: Props): JSX.Element {
  const innermost = job.calls.at(-1);
  const place = pinned ?? (innermost && placeOf(innermost));
  const command =
    place && line(`source --sequence ${word(place.sequence)}`, place.old !== undefined && `--version ${place.old}`);
  const { reply, error, of } = useRead<SequenceSource>(command, job.generation);
  const file = reply?.files.find((file) => file.name === place?.file) ?? reply?.files[0];
  // A load may have moved the lines, so no line is marked in a text that is not this generation's.
  const matches = of === command && reply?.generation === job.generation;
  const here = job.calls.filter((call) => matches && place && isIn(place, call));
  const breakpoints = file && matches ? breakpointsIn(file, job, place?.old) : new Map<number, string>();
  const mayBreak = useHindrance("operator") === undefined && matches;

  const toggle = (number: number): void => {
    const set = breakpoints.get(number);
    const at = file && lineOption(file, number, place?.old ?? job.generation);
    void act(set ? `unbreak ${job.job} ${set}` : `break ${job.job} ${at}`, { id: job.id });
  };
  const tools = (
    <>
      {place?.old !== undefined && <Mark kind="plain">{`OLD: version ${place.old}`}</Mark>}
      <Choice
        label="File"
        value={file?.name ?? ""}
        set={(name) => place && pin({ ...place, file: name, line: 1 })}
        among={reply?.files.map(({ name }) => [name, baseName(name)]) ?? []}
      />
      <Tick label="Follow the job" value={!pinned} set={(follow) => pin(follow ? undefined : place)} />
    </>
  );
  return (
    <Panel title="Source" tools={tools} class="source">
      <Problem text={error} />
      {reply?.files.length === 0 && <Problem text="This module was built without its source." />}
      {file && (
        <Listing
          file={file}
          module={reply?.files[0] ?? file}
          goal={matches ? place?.line : undefined}
          goalKey={pinned}
          next={innermost && here.includes(innermost) ? innermost.line : undefined}
          callers={here.filter((call) => call !== innermost).map((call) => call.line)}
          breakpoints={breakpoints}
          toggle={mayBreak ? toggle : undefined}
          browse={() => pinned || (place && pin({ ...place, line: 0 }))}
        />
      )}
    </Panel>
  );
}
