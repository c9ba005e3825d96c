// The panels beside a job's source.

import type { JSX } from "preact";
import { word } from "../api/command";
import { useFollow } from "../api/hooks";
import type { Bounds, Call, Change, Job, Lengths, Tags, Value } from "../api/replies";
import { baseName, duration, shown } from "../format";
import { Action } from "../parts/Action";
import { Pairs, Panel, Problem, Quiet } from "../parts/layout";
import { Mark, TagMarks } from "../parts/marks";
import { act } from "../parts/notice";
import { Text } from "../parts/Text";
import { TagValue } from "../plant/TagValue";
import { href } from "../route";

/** An array that is not whole says so first, where no lack of room can hide it. */
function pairs(values: Record<string, Value>, lengths: Lengths = {}, bounds: Bounds = {}): [string, JSX.Element][] {
  return Object.entries(values).map(([name, value]) => {
    const length = Array.isArray(value) && lengths[name];
    const part = length ? `, first ${value.length} of ${length.toLocaleString("en")}` : "";
    const subscripts = bounds[name]?.map(([low, high]) => `${low} to ${high}`).join(", ");
    return [
      (subscripts ? `${name}(${subscripts})` : name) + part,
      <Text key={name} of={shown(value) + (length ? ", …" : "")} />,
    ];
  });
}

export function Changes({ changed }: { changed: Change[] }): JSX.Element {
  const each = changed
    .filter((it) => "name" in it)
    .map((it): [string, JSX.Element] => [it.name, <Text key={it.name} of={`${shown(it.old)} → ${shown(it.new)}`} />]);
  return (
    <Panel title="Changed by the step">
      {changed.length > 0 ? <Pairs pairs={each} /> : <Quiet>Nothing.</Quiet>}
      {changed.map((it) => "note" in it && <Quiet key={it.note}>{it.note}</Quiet>)}
    </Panel>
  );
}

/** The innermost first. */
export function Calls({ job, show }: { job: Job; show: (call: Call) => void }): JSX.Element {
  const each = job.calls.map((call, depth) => (
    <li key={depth}>
      <button type="button" onClick={() => show(call)}>
        <b>{call.sequence}</b> {call.plists.join(", ")}{" "}
        {call.old && <Mark kind="plain">{`OLD: version ${call.version}`}</Mark>}
        <span class="faint live">{`${baseName(call.file)}:${call.line}`}</span>
      </button>
      <Pairs pairs={pairs(call.variables, call.lengths, call.bounds)} />
    </li>
  ));
  return (
    <Panel title="Calls and variables">
      <ol class="calls">{each.reverse()}</ol>
    </Panel>
  );
}

export function Timers({ job }: { job: Job }): JSX.Element {
  const all = [
    ...(job.delay_ms === null ? [] : [`delay ends in ${duration(job.delay_ms)}`]),
    ...job.calls.flatMap((call) => (call.timeout ? [`timeout of ${call.sequence} ${call.timeout}`] : [])),
    ...job.armed,
  ];
  const clear = job.breakpoints.length > 0 && (
    <Action needs="operator" run={() => act(`unbreak ${job.job}`, { id: job.id })}>
      Clear breakpoints
    </Action>
  );
  return (
    <Panel title="Timers and checks" tools={clear}>
      {all.length === 0 && <Quiet>None.</Quiet>}
      <ul class="lines live">
        {all.map((text, at) => (
          <li key={at}>
            <Text of={text} />
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function JobTags({ names }: { names: string[] }): JSX.Element | null {
  const { reply, error } = useFollow<Tags>(names.length > 0 ? `tag -- ${names.map(word).join(" ")}` : undefined);
  if (names.length === 0) return null;
  return (
    <Panel title="Tags">
      <Problem text={error} />
      <dl class="pairs">
        {reply?.tags.map((tag) => (
          <div key={tag.name} title={tag.description}>
            <dt>
              <a href={href("plant", tag.name)}>{tag.name}</a>
            </dt>
            <dd>
              <TagMarks tag={tag} /> <TagValue tag={tag} />
            </dd>
          </div>
        ))}
      </dl>
    </Panel>
  );
}

export function Values({ job }: { job: Job }): JSX.Element {
  return (
    <Panel title="Data and registers">
      <Pairs
        pairs={[
          ...pairs(job.data, job.lengths, job.bounds),
          ...pairs(job.urgency === null ? job.registers : { Urgency: job.urgency }),
        ]}
      />
    </Panel>
  );
}
