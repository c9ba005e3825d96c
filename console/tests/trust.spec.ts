// What is shown can be believed, and only those who may can act.

import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";
import { agree, button, logInAs, panel, program, test, view, visit } from "./plant";

const VIEWS = {
  "": "Jobs",
  "job/1": "Dialogue",
  "plant/TIC-101": "Faceplate of TIC-101",
  "plant/XV-101": "Faceplate of XV-101",
  nets: "Logic",
  "trends/TIC-101": "Trends",
  alarms: "Alarms",
  log: "Log",
  recipes: "RECIPE",
  change: "Source",
  history: "History",
};

test.describe("markup", () => {
  const markup = "<img src=x onerror=alert(1)><marquee>hi</marquee>";
  const source = `PLISTDEF\nPLIST NOTE = MESS WORDS\nDATA\nNOTE(1) = "${markup}"\nSEQUENCE MAIN\nIDENT1 WORDS\nWRITE 1 WORDS
WRITE 6 WORDS\nTEXT WORDS, " {BY}now{C} #27#?#128#"\nREAD WORDS\nHOLD\nENDSEQ\n`;
  test.use({ files: program(source, `T = { kind = "analog", description = "${markup}", unit = "<marquee>" }`) });

  test("in a message, and wherever else a program puts it, stays text", async ({ page, plant }) => {
    for (const name of ["Messages", "Alarms", "Jobs", "Questions"])
      await expect(panel(page, name)).toContainText(markup);
    await expect(panel(page, "Questions").locator("strong")).toHaveText("now");
    await expect(panel(page, "Questions")).toContainText("\\u{1b}?");
    await expect(page.locator("img, marquee")).toHaveCount(0);
    await page.getByLabel("Answer to job 1").fill(` "${markup}\\ --json`);
    await button(page, "Answer").click();
    await plant.until("JOB(1).STATE", "HELD");
    expect(plant.json("plist NOTE").rows[0].values).toEqual([` "${markup}\\ --json`]);

    for (const path of [
      "job/1",
      "plant/T",
      "trends/T",
      "alarms",
      "log",
      "log/reports",
      "log/commands",
      `plant/${encodeURIComponent(markup)}`,
    ]) {
      await visit(page, "history");
      await expect(panel(page, "History")).toBeVisible();
      await visit(page, path);
      await expect(page.getByRole("main")).toContainText(markup);
      await expect(page.locator("img, marquee")).toHaveCount(0);
    }
  });
});

test("a viewer sees everything and can change nothing", async ({ page, plant }) => {
  for (const line of ["kill 2", "hold 1", "force LT-201.MVE 970", "load gloss/recipe.casl --trial 1h"]) plant.run(line);
  await logInAs(page, plant, "viewer");
  const audit = () => plant.run("log --kind command");
  const before = audit();
  for (const [path, name] of Object.entries(VIEWS)) {
    await visit(page, path);
    await expect(panel(page, name)).toBeVisible();
    if (path === "job/1") await expect(page.locator("[aria-current=step]")).toBeVisible();
    if (path === "recipes") await expect(page.getByLabel("RECIPE(1).WATER")).not.toBeEditable();
    // Every button, whether or not it looks as if it would work.
    await page
      .getByRole("button")
      .filter({ hasNotText: /Log out|Export/ })
      .evaluateAll((all: HTMLElement[]) => {
        for (const each of all) each.click();
      });
    await expect(page.getByRole("dialog")).toHaveCount(0);
  }
  const statuses = await page.evaluate(() =>
    Promise.all(
      ["continue 1", "set XV-101.VAL 1", "ack", "shelve LT-201 --for 1h", "confirm", "rollback", "link"].map(
        async (command) =>
          (await fetch("api/v1/commands", { method: "POST", body: JSON.stringify({ command }) })).status,
      ),
    ),
  );
  expect(new Set(statuses)).toEqual(new Set([403]));
  expect(audit()).toBe(before);

  plant.run("user role viewer1 engineer");
  await expect(button(page, "Confirm…")).toBeEnabled();
  plant.run("user remove viewer1");
  await expect(button(page, "Log in")).toBeVisible();
  await expect(page.getByText("reactor")).toHaveCount(0);
});

test("a link logs in and leaves the address, and a false one is explained", async ({ page, browser, plant }) => {
  expect(page.url()).not.toContain("key=");
  await page.reload();
  await expect(panel(page, "Jobs")).toContainText("R1");
  const stranger = await browser.newPage();
  await stranger.goto(`${plant.link}0`);
  await expect(stranger.getByRole("alert")).toContainText("`tactus link` prints another");
  await stranger.goto(plant.run("link"));
  await expect(panel(stranger, "Jobs")).toContainText("R1");
  await stranger.close();
});

test("a controller that hangs or dies is unmistakable, and is found again", async ({ page, plant }) => {
  await view(page, "Plant");
  const level = panel(page, "Tags")
    .getByRole("link", { name: "LT-101" })
    .getByText(/^\d+ L$/);
  const lost = page.getByRole("alert").filter({ hasText: "NO CONNECTION" });
  await expect(level).toHaveCSS("text-decoration-line", "none");

  // Its socket stays open, and says nothing.
  plant.child.kill("SIGSTOP");
  await expect(lost).toBeVisible();
  await expect(level).toHaveCSS("text-decoration-line", "line-through");
  await expect(page).toHaveTitle(/NO CONNECTION/);
  plant.child.kill("SIGCONT");
  await expect(lost).toHaveCount(0);

  await visit(page, "job/1");
  await button(page, "Kill…").click();
  await plant.kill();
  await expect(button(page, "Kill")).toBeDisabled();
  await page.keyboard.press("Escape");
  await expect(button(page, "Hold")).toBeDisabled();
  await plant.start();
  await button(panel(page, "PAUSED"), "Resume…").click();
  await agree(page, "Resume");
  await expect(panel(page, "PAUSED")).toHaveCount(0);
  await expect(button(page, "Hold")).toBeEnabled();
});

test("updates that come late are not taken for live ones", async ({ page }) => {
  await page.routeWebSocket(/feed/, (own) => {
    let delay = 0;
    own.connectToServer().onMessage((message) => {
      // They never stop for long, and fall further and further behind.
      delay += 500;
      setTimeout(() => own.send(message), delay);
    });
  });
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("All values are old");
});

test("a wait that is no question asks nothing, and a long number keeps its digits", async ({ page }) => {
  await page.routeWebSocket(/feed/, (own) => {
    own.connectToServer().onMessage((message) => {
      const update = JSON.parse(String(message));
      const waiting = { state: "WAITING", question: null, waits_for: "the event FULL", data: { COUNT: "(long)" } };
      Object.assign(update.replies["job 1"] ?? {}, waiting);
      own.send(JSON.stringify(update).replace('"(long)"', "9007199254740993"));
    });
  });
  await page.reload();
  await visit(page, "job/1");
  await expect(panel(page, "The job")).toContainText(/WAITING +the event FULL/);
  await expect(page.locator(".mark.ask, .question")).toHaveCount(0);
  await expect(panel(page, "Data and registers")).toContainText("9007199254740993");
});

for (const [size, viewport] of Object.entries({
  desk: { width: 1440, height: 900 },
  tablet: { width: 768, height: 1024 },
})) {
  test(`every view fits a ${size}, and passes the accessibility rules`, async ({ page, plant }) => {
    await page.setViewportSize(viewport);
    for (const line of ["hold 1", "force LT-201.MVE 970", "load gloss/recipe.casl --trial 1h"]) plant.run(line);
    for (const [path, name] of Object.entries(VIEWS)) {
      await visit(page, path);
      await expect(panel(page, name)).toBeVisible();
      const { violations } = await new AxeBuilder({ page }).withTags(["wcag2a", "wcag2aa", "wcag21aa"]).analyze();
      expect(violations.map(({ id, nodes }) => `${path}: ${id} ${nodes[0].html}`)).toEqual([]);
      expect(await page.getByRole("main").evaluate((main) => main.scrollWidth - main.clientWidth), path).toBe(0);
    }
  });
}
