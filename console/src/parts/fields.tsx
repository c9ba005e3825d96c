// Inputs, each with its label.

import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import type { Role } from "../api/replies";
import { Action } from "./Action";

interface Bound<T> {
  label: string;
  value: T;
  set: (value: T) => void;
}

/** Names and numbers are not prose. */
export const VERBATIM = { autocomplete: "off", autocapitalize: "off", spellcheck: false } as const;

/** An input of the type `number` drops a comma, so that 1,5 becomes 15. */
export const WHOLE = { inputMode: "numeric", pattern: "\\s*\\d+\\s*", title: "A whole number", ...VERBATIM } as const;

export function Field({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function Line({ label, value, set, hint }: Bound<string> & { hint?: string }): JSX.Element {
  return (
    <Field label={label}>
      <input value={value} placeholder={hint} onInput={(event) => set(event.currentTarget.value)} {...VERBATIM} />
    </Field>
  );
}

export function Search({ label, value, set }: Bound<string>): JSX.Element {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={(event) => set(event.currentTarget.value)}
      {...VERBATIM}
    />
  );
}

/** `among` has each value with its name. */
export function Choice({ label, value, set, among }: Bound<string> & { among: [string, string][] }): JSX.Element {
  return (
    <select aria-label={label} value={value} onChange={(event) => set(event.currentTarget.value)}>
      {among.map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
}

export function Tick({ label, value, set }: Bound<boolean>): JSX.Element {
  return (
    <label class="tick">
      <input type="checkbox" checked={value} onChange={(event) => set(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

export interface Opened {
  name: string;
  bytes: Uint8Array;
}

interface OpenProps {
  needs: Role;
  label: string;
  several?: boolean;
  take: (files: Promise<Opened[]>) => unknown;
}

const MOST_BYTES = 64 << 20;

async function read(file: File): Promise<Opened> {
  if (file.size > MOST_BYTES)
    throw new Error(`${file.name} is over ${MOST_BYTES >> 20} MiB, which is too large to load`);
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

export function OpenFiles({ needs, label, several, take }: OpenProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const chosen = (field: HTMLInputElement): void => {
    if (field.files?.length) take(Promise.all([...field.files].map(read)));
    // So that the same file can be opened again once it is mended.
    field.value = "";
  };
  return (
    <>
      <Action needs={needs} run={() => input.current?.click()}>
        {label}
      </Action>
      <input
        ref={input}
        type="file"
        aria-label={label}
        hidden
        multiple={several}
        onChange={(event) => chosen(event.currentTarget)}
      />
    </>
  );
}
