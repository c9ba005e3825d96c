import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { link } from "../api/feed";
import { useStatus } from "../api/hooks";
import { useCell } from "../cell";
import { timeOfDay } from "../format";
import { Action, askThen } from "../parts/Action";
import { href } from "../route";

const TABS: string[] = ["Overview", "Plant", "Trends", "Alarms", "Log", "Recipes", "Change", "History"];

export function Header({ view }: { view: string }): JSX.Element {
  const [status, { state, user, role }] = [useStatus(), useCell(link)];
  const calling = status?.unacknowledged_alarms ? `(${status.unacknowledged_alarms}) ` : "";
  const title = `${state === "live" ? calling : "NO CONNECTION · "}${status?.project ?? ""} · tactus`;
  useEffect(() => {
    document.title = title;
  }, [title]);
  const logOut = (): void =>
    askThen("Log out?", "Log out", <p>This browser then shows no alarms. The plant runs on.</p>, "logout");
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
