// The nets of immediate C, as they are running.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { word } from "../api/command";
import { link } from "../api/feed";
import { useFollow, useRead, useStatus } from "../api/hooks";
import type { Nets, RunningTexts } from "../api/replies";
import { useCell } from "../cell";
import { baseName, counted } from "../format";
import { Choice } from "../parts/fields";
import { Panel, Problem, Quiet } from "../parts/layout";
import { Text } from "../parts/Text";
import { href } from "../route";
import { NetListing } from "./NetListing";
import { Variables } from "./Variables";

function Net({ net: { name, nodes, variables, outputs } }: { net: Nets["nets"][number] }): JSX.Element {
  const { reply, error } = useRead<RunningTexts>(`source -- ${word(name)}`, useStatus()?.generation);
  const [chosen, choose] = useState<string>("");
  const [goal, setGoal] = useState<{ line: number; generation?: number }>();
  const files = reply?.files.filter((file, at, all) => all.findIndex((it) => it.name === file.name) === at) ?? [];
  const file = files.find((it) => it.name === chosen) ?? files[0];
  const show = (name: string | undefined, line?: number): void => {
    choose(name ?? "");
    setGoal(line ? { line, generation: reply?.generation } : undefined);
  };
  const tools = (
    <>
      <span class="faint">{`${counted(variables, "variable")}, ${counted(nodes, "node")}, ${counted(outputs, "output")}`}</span>
      <Choice
        label="File"
        value={file?.name ?? ""}
        set={show}
        among={files.map(({ name }) => [name, baseName(name)])}
      />
    </>
  );
  return (
    <div class="net">
      <Panel title="Logic" tools={tools}>
        <Problem text={error} />
        {reply && !file?.text && <Quiet>This module was built without its source.</Quiet>}
        {reply && file?.text && (
          <NetListing
            key={file.name}
            net={name}
            file={file}
            generation={reply.generation}
            goal={goal?.generation === reply.generation ? goal : undefined}
          />
        )}
      </Panel>
      <Variables net={name} show={(it) => show(files.find(({ name }) => baseName(name) === it.file)?.name, it.line)} />
    </div>
  );
}

export function NetsView({ path: [wanted] }: { path: string[] }): JSX.Element {
  const [{ reply, error }, { boot }] = [useFollow<Nets>("nets"), useCell(link)];
  const nets = reply?.nets ?? [];
  const chosen = wanted === undefined ? nets[0] : nets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  return (
    <div class="stack nets">
      <Problem text={error} />
      <nav class="tabs" aria-label="Nets">
        {nets.map(({ name }) => (
          <a key={name} href={href("nets", name)} aria-current={name === chosen?.name ? "page" : undefined}>
            <Text of={name} />
          </a>
        ))}
      </nav>
      {reply && !chosen && (
        <Quiet>
          <Text of={wanted === undefined ? "No module of immediate C is loaded." : `There is no net ${wanted}.`} />
        </Quiet>
      )}
      {chosen && <Net key={`${chosen.name} ${boot}`} net={chosen} />}
    </div>
  );
}
