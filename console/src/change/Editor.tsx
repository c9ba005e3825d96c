// Choosing and editing the sources.

import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { send, word } from "../api/command";
import { useMay, useRead, useStatus } from "../api/hooks";
import type { Sources, Texts } from "../api/replies";
import { useCell } from "../cell";
import { save } from "../files";
import { baseName } from "../format";
import { Action } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Choice, Field, OpenFiles, Tick, VERBATIM } from "../parts/fields";
import { Panel, Quiet } from "../parts/layout";
import { attempt } from "../parts/notice";
import { type Draft, type DraftFile, draft, fromOpened, fromTexts, isBuilt } from "./draft";

const LOSES_EDITS = <p>Your edits are neither loaded nor saved, and will be lost.</p>;

export function replaceDraft(next: Draft): void {
  if (!draft.value.edited) draft.set(next);
  else ask({ title: "Discard your edits?", verb: "Discard", body: LOSES_EDITS, work: async () => draft.set(next) });
}

function newModule(): void {
  const body = (
    <>
      <Field label="Name">
        <input name="name" required pattern="\w[\w\-]*" title="Letters, digits, _ and -" {...VERBATIM} />
      </Field>
      {draft.value.edited && LOSES_EDITS}
    </>
  );
  const work = async (field: (name: string) => string): Promise<void> =>
    draft.set(fromTexts(field("name"), [{ name: `${field("name")}.casl`, text: "" }]));
  ask({ title: "New module", verb: "Create", body, work });
}

function Area({ file, edit }: { file: DraftFile; edit: (text: string) => void }): JSX.Element {
  const gutter = useRef<HTMLPreElement>(null);
  const count = useMemo<number>(() => file.text.split("\n").length, [file.text]);
  const numbers = useMemo<string>(() => Array.from({ length: count }, (_, at) => at + 1).join("\n"), [count]);
  return (
    <div class="editor">
      <pre ref={gutter} aria-hidden="true">
        {numbers}
      </pre>
      <textarea
        aria-label={`Text of ${baseName(file.name)}`}
        wrap="off"
        readOnly={!useMay("engineer")}
        value={file.text}
        onInput={(event) => edit(event.currentTarget.value)}
        onScroll={(event) => gutter.current?.scrollTo(0, event.currentTarget.scrollTop)}
        {...VERBATIM}
      />
    </div>
  );
}

export function Editor(): JSX.Element {
  const now = useCell(draft);
  const [chosen, choose] = useState<string>("");
  const running = useRead<Sources>("source", useStatus()?.generation).reply?.sources ?? [];
  const file = now.files.find((file) => file.name === chosen) ?? now.files[0];
  const change = (to: Partial<DraftFile>, edited: boolean): void =>
    draft.set({ ...now, edited, files: now.files.map((it) => (it === file ? { ...it, ...to } : it)) });
  const openRunning = async (name: string): Promise<void> =>
    replaceDraft(fromTexts(name, (await send<Texts>(`source -- ${word(name)}`)).files));
  const among = running.map(({ name }): [string, string] => [name, name]);
  const tools = (
    <>
      <Choice
        label="Open a running source"
        value=""
        set={(name) => attempt(openRunning(name))}
        among={[["", "Running source…"], ...among]}
      />
      <OpenFiles
        needs="engineer"
        label="Open files…"
        several
        take={(files) => attempt(files.then(fromOpened).then(replaceDraft))}
      />
      <Action needs="engineer" run={newModule}>
        New…
      </Action>
    </>
  );
  return (
    <Panel title="Source" tools={tools}>
      {!file && (
        <Quiet>
          Open a source that is running, or files from this computer, or write a new module. Nothing changes in the
          plant until you have seen the plan and loaded it.
        </Quiet>
      )}
      {file && (
        <div class="tools files">
          <div class="tabs">
            {now.files.map(({ name }) => (
              <button
                key={name}
                type="button"
                aria-current={name === file.name || undefined}
                onClick={() => choose(name)}
              >
                {baseName(name)}
              </button>
            ))}
          </div>
          {now.files.length > 1 && (
            <Tick label="Only included" value={!file.loaded} set={(only) => change({ loaded: !only }, now.edited)} />
          )}
          {!isBuilt(file) && (
            <button type="button" onClick={() => save(baseName(file.name), file.text)}>
              Save a copy
            </button>
          )}
        </div>
      )}
      {file && isBuilt(file) && <Quiet>A built module cannot be edited.</Quiet>}
      {file && !isBuilt(file) && (
        <Area key={file.name} file={file} edit={(text) => change({ text, bytes: undefined }, true)} />
      )}
    </Panel>
  );
}
