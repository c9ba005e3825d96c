// The ways to begin a draft, and to change which files it has.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { send, word } from "../api/command";
import { useRead, useStatus } from "../api/hooks";
import type { Sources, Texts } from "../api/replies";
import { baseName } from "../format";
import { Action } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Choice, Field, type Opened, OpenFiles, VERBATIM } from "../parts/fields";
import { attempt } from "../parts/notice";
import { Text } from "../parts/Text";
import { begin, type Draft, type DraftFile, draft, fromTexts, NO_DRAFT, unsaved, withFiles, withOpened } from "./draft";
import { isLoadable, LANGUAGES } from "./languages";
import { noteOpened, overtaken } from "./overtaken";

function LosesEdits({ of }: { of: string[] }): JSX.Element {
  return (
    <p>
      Your edits of <Text of={of.map(baseName).join(", ")} /> are neither loaded nor saved, and will be lost.
    </p>
  );
}

/** Asks first, if a file that is `lost` by it has edits. Then it takes note of what the draft would replace. */
function change(lost: (name: string) => boolean, how: () => void): void {
  const edited = unsaved.value.filter(lost);
  const work = async (): Promise<void> => {
    unsaved.set(unsaved.value.filter((name) => !lost(name)));
    how();
    void attempt(overtaken(draft.value));
  };
  if (edited.length === 0) void work();
  else ask({ title: "Discard your edits?", verb: "Discard", body: <LosesEdits of={edited} />, work });
}

/** `running` is its texts, if they have just been read from the plant. */
export function replaceDraft(next: Draft, running?: Texts): void {
  const how = (): void => {
    begin(next);
    if (running) noteOpened(next.module, running.files);
  };
  change(() => true, how);
}

export function addFiles(opened: Opened[]): void {
  const isReplaced = (name: string): boolean => opened.some((file) => baseName(file.name) === baseName(name));
  change(isReplaced, () => draft.set(withOpened(draft.value, opened)));
}

export function removeFile({ name }: DraftFile): void {
  const others = (): DraftFile[] => draft.value.files.filter((file) => file.name !== name);
  change(
    (lost) => lost === name,
    () => draft.set(withFiles(draft.value, others())),
  );
}

/** Files that can only be included are no draft by themselves, so they join the one there is. */
function openFiles(opened: Opened[]): void {
  if (opened.some(isLoadable)) replaceDraft(withOpened(NO_DRAFT, opened));
  else addFiles(opened);
}

async function openRunning(name: string): Promise<void> {
  const texts = await send<Texts>(`source -- ${word(name)}`);
  replaceDraft(fromTexts(name, texts.files), texts);
}

function newModule(): void {
  const body = (
    <>
      <Field label="Name">
        <input name="name" required pattern="\w[\w\-]*" title="Letters, digits, _ and -" {...VERBATIM} />
      </Field>
      <Field label="Language">
        <select name="extension">
          {LANGUAGES.map(({ extension, name }) => (
            <option key={extension} value={extension}>
              {name}
            </option>
          ))}
        </select>
      </Field>
      {unsaved.value.length > 0 && <LosesEdits of={unsaved.value} />}
    </>
  );
  const work = async (field: (name: string) => string): Promise<void> => {
    const [name, { sources }] = [field("name"), await send<Sources>("source")];
    if (sources.some((it) => it.name.toLowerCase() === name.toLowerCase())) {
      throw new Error(`A module ${name} is running, and this would replace it. Open that, or choose another name.`);
    }
    begin(fromTexts(name, [{ name: `${name}.${field("extension")}`, text: "" }]));
    noteOpened(name, []);
  };
  ask({ title: "New module", verb: "Create", body, work });
}

/** Choosing opens nothing, as the arrow keys choose each one that they pass. */
export function Openers(): JSX.Element {
  const running = useRead<Sources>("source", useStatus()?.generation).reply?.sources ?? [];
  const [name, setName] = useState<string>("");
  const among = running.map(({ name }): [string, string] => [name, name]);
  return (
    <>
      <Choice label="Running source" value={name} set={setName} among={[["", "Running source…"], ...among]} />
      <Action needs="viewer" unless={!name && "Choose a running source"} run={() => openRunning(name)}>
        Open
      </Action>
      <span class="gap" />
      <OpenFiles needs="engineer" label="Open files…" several take={(files) => attempt(files.then(openFiles))} />
      <Action needs="engineer" run={newModule}>
        New…
      </Action>
    </>
  );
}
