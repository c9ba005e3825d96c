// The log, kept up to date. The store is searched once, and after that only what is new is read.

import { useRef, useState } from "preact/hooks";
import { useCell } from "../cell";
import { line, reasonOf, send } from "./command";
import { link, type Seen } from "./feed";
import { useRefresh, useStatus } from "./hooks";
import type { Log } from "./replies";

/** The last `most` entries that pass `filter`, which is the rest of a `log` command. */
export function useEntries(filter: string, most: number): Seen<Log> {
  const [seen, show] = useState<Seen<Log>>({});
  const have = useRef<{ key: string; log: Log } | undefined>(undefined);
  const key = `${useCell(link).epoch} ${most} ${filter}`;
  useRefresh(async () => {
    const before = have.current?.key === key ? have.current.log : undefined;
    try {
      const log = await send<Log>(line(`log --last ${most}`, before && `--after ${before.last_entry}`, filter));
      const entries = [...(before?.entries ?? []), ...log.entries].slice(-most);
      have.current = {
        key,
        log: { entries, last_entry: log.last_entry, warning: log.warning ?? before?.warning ?? null },
      };
      if (!before || log.entries.length > 0) show({ reply: have.current.log });
    } catch (error) {
      have.current = undefined;
      show({ error: reasonOf(error) });
    }
  }, [key, useStatus()?.last_entry]);
  return seen;
}
