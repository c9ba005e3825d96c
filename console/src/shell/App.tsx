// The frame around the views.

import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { AlarmsView } from "../alarms/AlarmsView";
import { link } from "../api/feed";
import { useCell } from "../cell";
import { ChangeView } from "../change/ChangeView";
import { HistoryView } from "../change/HistoryView";
import { JobView } from "../job/JobView";
import { LogView } from "../log/LogView";
import { NetsView } from "../nets/NetsView";
import { Overview } from "../overview/Overview";
import { Dialog } from "../parts/dialog";
import { Notice } from "../parts/notice";
import { PlantView } from "../plant/PlantView";
import { RecipesView } from "../recipes/RecipesView";
import { route } from "../route";
import { TrendsView } from "../trends/TrendsView";
import { Banners } from "./Banners";
import { Header } from "./Header";
import { Login } from "./Login";
import { Strip } from "./Strip";

/** Each gets the rest of the address. */
const VIEWS = new Map<string, (props: { path: string[] }) => JSX.Element>([
  ["job", JobView],
  ["plant", PlantView],
  ["nets", NetsView],
  ["trends", TrendsView],
  ["recipes", RecipesView],
  ["change", ChangeView],
  ["history", HistoryView],
  ["alarms", AlarmsView],
  ["log", LogView],
]);

function Console(): JSX.Element {
  const [name = "", ...path] = useCell(route);
  const View = VIEWS.get(name) ?? Overview;
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    main.current?.scrollTo(0, 0);
    // The link that led here may be gone.
    if (document.activeElement === document.body) main.current?.focus();
  }, [name]);
  return (
    <div class={useCell(link).state === "live" ? "console" : "console stale"}>
      <header>
        <Header view={VIEWS.has(name) && name !== "job" ? name : ""} />
        <Strip />
        <Banners />
      </header>
      <main ref={main} tabIndex={-1}>
        <View key={name === "job" ? path[0] : name} path={path} />
      </main>
    </div>
  );
}

export function App(): JSX.Element {
  const { state, epoch } = useCell(link);
  const waiting = state === "lost" ? "There is no connection to the controller. Trying again…" : "Connecting…";
  return (
    <>
      {state === "logged out" ? <Login /> : epoch > 0 ? <Console /> : <main class="door">{waiting}</main>}
      <Dialog />
      <Notice />
    </>
  );
}
