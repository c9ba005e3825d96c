// How quick the console is on a large plant. It prints figures, and judges none.

import type { Locator, Page } from "@playwright/test";
import { button, panel, program, test, view, visit } from "../tests/plant";

const SOURCE = `SEQNUM\nMAIN\nUNIT\nSEQUENCE MAIN\nREPEAT 9999\nSTART UNIT\nFINISH\nCALL UNIT\nENDSEQ
SEQUENCE UNIT\nLOCAL INT N\nTOP:\nN = N + 1\nIDENT2 "filling"\nPAUSE\nIDENT2 "emptying"\nGOTO TOP\nENDSEQ\n`;
const TAGS = Array.from(
  { length: 9_999 },
  (_, at) => `T${at} = { kind = "analog", range = [0, 1000], sim = { rate = { ON = 1 } } }\n`,
);
const WATCHED_S = 10;
const CONSOLES = 8;

/** The median of nine, each from `before` having been done. */
async function timed(
  what: string,
  before: () => Promise<unknown>,
  act: () => Promise<unknown>,
  shown: Locator,
): Promise<void> {
  const times: number[] = [];
  for (let run = 0; run < 9; run++) {
    await before();
    await shown.waitFor({ state: "detached" });
    const begun = performance.now();
    await act();
    while ((await shown.count()) === 0);
    times.push(performance.now() - begun);
  }
  console.log(`${what}: ${Math.round(times.sort((a, b) => a - b)[4])} ms`);
}

async function watched(page: Page, path: string): Promise<void> {
  const session = await page.context().newCDPSession(page);
  await Promise.all([session.send("Performance.enable"), session.send("Network.enable"), visit(page, path)]);
  const busy = async (): Promise<number> =>
    (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")?.value ?? 0;
  await page.waitForTimeout(1000);
  let [updates, bytes] = [0, 0];
  session.on("Network.webSocketFrameReceived", ({ response }) => {
    [updates, bytes] = [updates + 1, bytes + response.payloadData.length];
  });
  const before = await busy();
  await page.waitForTimeout(WATCHED_S * 1000);
  const share = (((await busy()) - before) / WATCHED_S) * 100;
  console.log(
    `#/${path}: ${updates / WATCHED_S} updates and ${Math.round(bytes / WATCHED_S / 1000)} kB a second; the page is ${share.toFixed(1)}% busy`,
  );
  await session.detach();
}

test.use({ files: program(SOURCE, `ON = { kind = "digital" }\n${TAGS.join("")}`) });

test("10,000 active jobs and 10,000 moving tags", async ({ page, plant }) => {
  plant.run("set ON.VAL 1");
  const link = (name: string): Locator => page.locator(`main a[href="#/${name}"]`);
  const away = (): Promise<void> => view(page, "History");
  const type = (label: string, text: string) => (): Promise<void> => page.getByLabel(label).fill(text);
  await timed("a reload, until the jobs show", away, () => visit(page, "").then(() => page.reload()), link("job/25"));
  await timed(
    "the last page of jobs",
    () => button(page, "First").click({ force: true }),
    () => button(page, "Last").click({ force: true }),
    link("job/10000"),
  );
  await timed("a search of the jobs", type("Search jobs", ""), type("Search jobs", "4321"), link("job/4321"));
  await timed("opening a job", away, () => visit(page, "job/5000"), page.locator("[aria-current=step]"));
  await timed("opening the plant", away, () => visit(page, "plant"), link("plant/T0"));
  await timed("a search of the tags", type("Search tags", ""), type("Search tags", "t9876"), link("plant/T9876"));
  for (const path of ["", "plant", "job/5000"]) await watched(page, path);

  for (let count = 1; count < CONSOLES; count++) {
    const other = await page.context().newPage();
    await other.goto(new URL(count % 2 ? "#/" : "#/plant", page.url()).href);
    await panel(other, count % 2 ? "Jobs" : "Tags").waitFor();
  }
  const before = plant.json("status");
  await page.waitForTimeout(30_000);
  const { beats, missed_beats, beat_us } = plant.json("status");
  console.log(
    `${CONSOLES} consoles: ${missed_beats - before.missed_beats} of ${beats - before.beats} beats missed; a beat takes ${beat_us.p50} us`,
  );
});
