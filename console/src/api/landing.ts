// A load that waits for its moment may never be made.

import { send } from "./command";
import { follow, link } from "./feed";
import type { Generation, Planned, Status } from "./replies";

/** Calls `done` once what `command` brought is in the plant, and never if it is dropped or refused. */
export function onceLoaded(command: string, reply: Planned, done: () => void): void {
  if (reply.outcome !== "waiting") {
    done();
    return;
  }
  const [{ seen, end }, { boot }] = [follow("status"), link.value];
  let [looked, isOver] = ["", false];
  const look = async (): Promise<void> => {
    // What was pushed may be from before the command.
    if ((await send<Status>("status")).waiting?.includes(command)) return;
    const { history } = await send<{ history: Generation[] }>("history");
    if (isOver) return;
    isOver = true;
    unwatch();
    end();
    const since = history.slice(history.findLastIndex(({ generation }) => generation <= reply.generation) + 1);
    if (link.value.boot === boot && since.some((record) => record.command === command)) done();
  };
  const unwatch = seen.watch(() => {
    const status = seen.value.reply as Status | undefined;
    const now = `${status?.generation} ${status?.waiting === null}`;
    if (now === looked) return;
    looked = now;
    look().catch(() => {
      looked = "";
    });
  });
}
