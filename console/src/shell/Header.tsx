import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { send } from "../api/command";
import { link } from "../api/feed";
import { useStatus } from "../api/hooks";
import { useCell } from "../cell";
import { timeOfDay } from "../format";
import { Action } from "../parts/Action";
import { ask } from "../parts/dialog";
import { Care } from "../parts/layout";
import { Text } from "../parts/Text";
import { href } from "../route";
import { discardWork, unsavedWork } from "./unsaved";

const TABS: string[] = ["Overview", "Plant", "Nets", "Trends", "Alarms", "Log", "Recipes", "Change", "History"];

function logOut(): void {
  const lost = unsavedWork().join(", ");
  const body = (
    <>
      <p>This browser then shows no alarms. The plant runs on.</p>
      {lost && (
        <Care>
          Your edits of <Text of={lost} /> are neither in the plant nor saved, and will be lost.
        </Care>
      )}
    </>
  );
  ask({ title: "Log out?", verb: "Log out", body, work: () => send("logout").then(discardWork) });
}

export function Header({ view }: { view: string }): JSX.Element {
  const [status, { state, user, role }] = [useStatus(), useCell(link)];
  const calling = status?.unacknowledged_alarms ? `(${status.unacknowledged_alarms}) ` : "";
  const title = `${state === "live" ? calling : "NO CONNECTION · "}${status?.project ?? ""} · tactus`;
  useEffect(() => {
    document.title = title;
  }, [title]);
  return (
    <div class="top">
      <h1>{status?.project ?? "tactus"}</h1>
      <nav aria-label="Views">
        {TABS.map((title, at) => {
          const name = at === 0 ? "" : title.toLowerCase();
          return (
            <a key={name} href={href(name)} aria-current={name === view ? "page" : undefined}>
              {title}
            </a>
          );
        })}
      </nav>
      <div class="who">
        <time class="live">{status && timeOfDay(status.time)}</time>
        <span>{`${user}, ${role}`}</span>
        <Action needs="viewer" run={logOut}>
          Log out
        </Action>
      </div>
    </div>
  );
}
