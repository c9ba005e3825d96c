// How a view reads the plant.

import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useCell } from "../cell";
import { reasonOf, send } from "./command";
import { follow, link, type Seen } from "./feed";
import type { Reply, Role, Status } from "./replies";

const ROLES: Role[] = ["viewer", "operator", "engineer"];

export function useMay(needs: Role): boolean {
  return ROLES.indexOf(useCell(link).role) >= ROLES.indexOf(needs);
}

export function useIsLive(): boolean {
  return useCell(link).state === "live";
}

/** A command's reply, as it is pushed. When the command changes, the last reply stays until the next comes. */
export function useFollow<T>(command: string | undefined): Seen<T & Reply> {
  const [seen, show] = useState<Seen<unknown>>({});
  useLayoutEffect(() => {
    if (command === undefined) return show({});
    const { seen, end } = follow(command);
    if (seen.value.reply || seen.value.error) show(seen.value);
    const unwatch = seen.watch(() => show(seen.value));
    return () => {
      unwatch();
      end();
    };
  }, [command]);
  return seen as Seen<T & Reply>;
}

export function useStatus(): Status | undefined {
  return useFollow<Status>("status").reply;
}

/** Runs `work` when a key changes and after each reconnection: one run at a time, and the latest last. */
export function useRefresh(work: () => Promise<void>, keys: unknown[]): void {
  const { epoch } = useCell(link);
  const { current: queue } = useRef<{ busy: boolean; next?: () => Promise<void> }>({ busy: false });
  useEffect(() => {
    queue.next = work;
    const drain = async (): Promise<void> => {
      queue.busy = true;
      for (let next = queue.next; next; next = queue.next) {
        queue.next = undefined;
        await next();
      }
      queue.busy = false;
    };
    if (!queue.busy) void drain();
  }, [epoch, ...keys]);
}

/** For a reply that is costly, and changes only when `key` does. `of` is the command that it answers. */
export function useRead<T>(command: string | undefined, key?: unknown): Seen<T & Reply> & { of?: string } {
  const [seen, show] = useState<Seen<T & Reply> & { of?: string }>({});
  useRefresh(async () => {
    try {
      show(command === undefined ? {} : { reply: await send<T>(command), of: command });
    } catch (error) {
      show({ error: reasonOf(error), of: command });
    }
  }, [command, key]);
  return seen;
}
