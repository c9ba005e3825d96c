// Controls that change the plant. They work only for a role that may, and only on live values.

import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { send } from "../api/command";
import { useIsLive, useMay } from "../api/hooks";
import type { Role } from "../api/replies";
import { ask } from "./dialog";
import { attempt, report } from "./notice";

interface Props {
  needs: Role;
  /** A second press does nothing until this is over. A failure is shown. */
  run: () => unknown;
  /** Why it cannot be done now. */
  unless?: string | false | undefined;
  label?: string;
  primary?: boolean;
  children: ComponentChildren;
}

/** Why this user cannot act now, if so. */
export function useHindrance(needs: Role): string | undefined {
  const [may, isLive] = [useMay(needs), useIsLive()];
  if (!may) return `This needs the role ${needs}`;
  return isLive ? undefined : "There is no connection";
}

export function Action({ needs, run, unless, label, primary, children }: Props): JSX.Element {
  const why = useHindrance(needs) ?? (unless || undefined);
  const busy = useRef<boolean>(false);
  const press = async (button: HTMLElement): Promise<void> => {
    if (why || busy.current) return;
    [busy.current, button.ariaBusy] = [true, "true"];
    await attempt((async () => run())());
    [busy.current, button.ariaBusy] = [false, null];
  };
  // A button that is `disabled` would lose the keyboard's focus whenever its job moves on.
  return (
    <button
      type="button"
      class={primary ? "primary" : undefined}
      aria-disabled={why !== undefined}
      aria-label={label}
      title={why}
      onClick={(event) => press(event.currentTarget)}
    >
      {children}
    </button>
  );
}

/** Asks, and then sends the command, which may be made from the body's fields. */
export function askThen(
  title: string,
  verb: string,
  body: ComponentChildren,
  command: string | ((field: (name: string) => string) => string),
): void {
  ask({
    title,
    verb,
    body,
    work: (field) => send(typeof command === "string" ? command : command(field)).then(report),
  });
}
