// Asking first.

import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { reasonOf } from "../api/command";
import { link, type Seen } from "../api/feed";
import { useFollow, useIsLive } from "../api/hooks";
import { Cell, useCell } from "../cell";
import { Problem } from "./layout";

export interface Asking {
  title: string;
  /** On the button that does it. */
  verb: string;
  body: ComponentChildren;
  /** Gets the body's fields by their names. If it fails, the dialog stays and says why. */
  work: (field: (name: string) => string) => Promise<unknown>;
  /** What the question is about. Once that has lapsed, the dialog says why, and can only be cancelled. */
  about?: { command: string; lapsed: (seen: Seen<never>) => string | false | undefined };
}

const RESTARTED = "The controller has restarted since this was opened. Cancel it, and look again.";

const asking = new Cell<Asking | undefined>(undefined);

link.watch(() => link.value.state === "logged out" && asking.set(undefined));

export function ask(what: Asking): void {
  if (!asking.value) asking.set(what);
}

function useLapse({ about }: Asking): string | undefined {
  const [seen, { boot }] = [useFollow<never>(about?.command), useCell(link)];
  const lapse = useRef<string | undefined>(undefined);
  const hasRestarted = useRef<number>(boot).current !== boot;
  lapse.current ??= hasRestarted ? RESTARTED : about?.lapsed(seen) || undefined;
  return lapse.current;
}

function Open({ what }: { what: Asking }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [error, setError] = useState<string>();
  const [busy, setBusy] = useState<boolean>(false);
  const [isLive, lapse] = [useIsLive(), useLapse(what)];
  const hindrance = isLive ? lapse : "There is no connection to the controller.";
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const submit = async (form: HTMLFormElement): Promise<void> => {
    const fields = new FormData(form);
    setBusy(true);
    try {
      await what.work((name) => String(fields.get(name) ?? ""));
      dialog.current?.close();
    } catch (error) {
      setError(reasonOf(error));
      setBusy(false);
    }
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
        <Problem text={busy ? undefined : (hindrance ?? error)} />
        <footer>
          <button type="button" disabled={busy} onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" class="primary" disabled={busy || hindrance !== undefined}>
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
