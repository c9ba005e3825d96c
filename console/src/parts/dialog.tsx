// Asking first.

import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { reasonOf } from "../api/command";
import { useIsLive } from "../api/hooks";
import { Cell, useCell } from "../cell";
import { Problem } from "./layout";

export interface Asking {
  title: string;
  /** On the button that does it. */
  verb: string;
  body: ComponentChildren;
  /** Gets the body's fields by their names. If it fails, the dialog stays and says why. */
  work: (field: (name: string) => string) => Promise<unknown>;
}

const asking = new Cell<Asking | undefined>(undefined);

export function ask(what: Asking): void {
  if (!asking.value) asking.set(what);
}

function Open({ what }: { what: Asking }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [error, setError] = useState<string>();
  const [busy, setBusy] = useState<boolean>(false);
  const isLive = useIsLive();
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const submit = async (form: HTMLFormElement): Promise<void> => {
    const fields = new FormData(form);
    setBusy(true);
    try {
      await what.work((name) => String(fields.get(name) ?? ""));
      dialog.current?.close();
    } catch (error) {
      setError(reasonOf(error));
    }
    setBusy(false);
  };
  // Cancel comes first, so that a stray Enter does no harm.
  return (
    <dialog
      ref={dialog}
      aria-labelledby="asking"
      onCancel={(event) => busy && event.preventDefault()}
      onClose={() => asking.set(undefined)}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void submit(event.currentTarget);
        }}
      >
        <h2 id="asking">{what.title}</h2>
        <div class="stack">{what.body}</div>
        <Problem text={isLive ? error : "There is no connection to the controller."} />
        <footer>
          <button type="button" disabled={busy} onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" class="primary" disabled={busy || !isLive}>
            {what.verb}
          </button>
        </footer>
      </form>
    </dialog>
  );
}

export function Dialog(): JSX.Element | null {
  const what = useCell(asking);
  return what ? <Open what={what} /> : null;
}
