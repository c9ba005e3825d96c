// Editing the sources.

import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { useMay } from "../api/hooks";
import { useCell } from "../cell";
import { save } from "../files";
import { baseName } from "../format";
import { Action } from "../parts/Action";
import { OpenFiles, Tick, VERBATIM } from "../parts/fields";
import { Panel, Quiet } from "../parts/layout";
import { attempt } from "../parts/notice";
import { type DraftFile, draft, markSaved, unsaved } from "./draft";
import { isBuilt, isLoadable } from "./languages";
import { addFiles, Openers, removeFile } from "./opening";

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
  const [now, edited] = [useCell(draft), useCell(unsaved)];
  const [chosen, choose] = useState<string>("");
  const file = now.files.find((file) => file.name === chosen) ?? now.files[0];
  const change = (to: Partial<DraftFile>): void =>
    draft.set({ ...now, files: now.files.map((it) => (it === file ? { ...it, ...to } : it)) });
  const edit = ({ name }: DraftFile, text: string): void => {
    change({ text, bytes: undefined });
    if (!edited.includes(name)) unsaved.set([...edited, name]);
  };
  const saveCopy = (file: DraftFile): void => {
    save(baseName(file.name), file.text);
    markSaved([file]);
  };
  return (
    <Panel title="Source" tools={<Openers />}>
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
                {edited.includes(name) ? `${baseName(name)} (edited)` : baseName(name)}
              </button>
            ))}
          </div>
          {now.files.length > 1 && isLoadable(file) && (
            <Tick label="Only included" value={!file.loaded} set={(only) => change({ loaded: !only })} />
          )}
          {now.files.length > 1 && (
            <Action needs="viewer" label={`Remove ${baseName(file.name)}`} run={() => removeFile(file)}>
              Remove
            </Action>
          )}
          <OpenFiles needs="engineer" label="Add files…" several take={(files) => attempt(files.then(addFiles))} />
          {!isBuilt(file) && (
            <button type="button" onClick={() => saveCopy(file)}>
              Save a copy
            </button>
          )}
        </div>
      )}
      {file && isBuilt(file) && <Quiet>A built module cannot be edited.</Quiet>}
      {file && !isBuilt(file) && <Area key={file.name} file={file} edit={(text) => edit(file, text)} />}
    </Panel>
  );
}
