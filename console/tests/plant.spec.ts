// Tags, trends and alarms.

import { expect } from "@playwright/test";
import { agree, button, panel, program, test, view, visit } from "./plant";

test.describe("on the sample", () => {
  test.beforeEach(({ plant }) => {
    for (const line of ["kill 1", "kill 2", "set XV-101.VAL 0"]) plant.run(line);
  });

  test("a valve is found and opened, and a loop is tuned, each after a question", async ({ page, plant }) => {
    await view(page, "Plant");
    await page.getByLabel("Search tags").fill("r2 drain");
    await expect(panel(page, "Tags").getByRole("link")).toHaveText([/XV-203.*closed/]);
    await panel(page, "Tags").getByRole("link").click();
    await button(page, "Open…").click();
    expect(plant.run("get XV-203.VAL")).toBe("0");
    await agree(page, "Open");
    await expect(panel(page, "Tags").getByRole("link")).toHaveText([/XV-203.*drainopen/]);

    await visit(page, "plant/TIC-201");
    for (const [what, value] of [
      ["setpoint", "65.5"],
      ["gain", "4"],
      ["integral seconds", "9"],
      ["output", "12"],
    ]) {
      await button(page, `Set the ${what} of TIC-201`).click();
      await page.getByLabel("New value").fill(value);
      await agree(page, "Set");
    }
    await expect(panel(page, "Faceplate of TIC-201")).toContainText("manual, SP 65.5, out 12.0");
    await button(page, "Auto…").click();
    await agree(page, "Auto");
    expect(plant.json("tag TIC-201").tags[0].loop).toMatchObject({ auto: true, gain: 4, integral_s: 9 });
  });

  test("an alarm calls, is acknowledged, returns and is shelved", async ({ page, plant }) => {
    await visit(page, "plant/LT-201");
    await button(page, "Force…").click();
    await page.getByLabel("What").selectOption("MVE");
    await page.getByRole("dialog").getByLabel("Value").fill("970");
    await agree(page, "Force");
    plant.run("inject TT-201 bad");
    await expect(panel(page, "Tags").getByRole("link", { name: "LT-201" })).toContainText("FORCED");
    await expect(panel(page, "Tags").getByRole("link", { name: "TT-201" })).toContainText("BAD");

    await view(page, "Alarms");
    const [level, probe] = ["LT-201", "TT-201"].map((hasText) => page.getByRole("row").filter({ hasText }));
    await expect(level.getByRole("img", { name: "priority 5" })).toBeVisible();
    await button(level, "Acknowledge").click();
    await expect(level).toContainText("Active, acknowledged");
    plant.run("release LT-201.MVE");
    await expect(level).toHaveCount(0);

    await button(probe, "Shelve…").click();
    await page.getByLabel("Reason").fill("-- new probe");
    await agree(page, "Shelve");
    await expect(probe).toContainText(/Shelved by .* for 1[45] min.*-- new probe/);
    await button(probe, "Unshelve").click();
    await expect(probe).toContainText("ACTIVE");
    plant.run("inject TT-201 none");
    await expect(probe).toContainText("Returned to normal");

    await button(page, "Acknowledge this page…").click();
    plant.run("force LT-101.MVE 990");
    await expect(page.getByText("LT-101 is high").first()).toBeVisible();
    await agree(page, "Acknowledge");
    await expect(probe).toHaveCount(0);
    await expect(page.getByRole("row").filter({ hasText: "LT-101" })).toContainText("ACTIVE");
  });

  test("a trend has the latest value, and marks a load", async ({ page, plant }) => {
    await page.evaluate(() => {
      const [drawn, draw] = [new Set(), CanvasRenderingContext2D.prototype.fillText];
      Object.assign(window, { drawn });
      CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
        drawn.add(text);
        draw.call(this, text, x, y);
      };
    });
    await view(page, "Trends");
    await button(page, "+ TY-201").click();
    plant.run("set TY-201.VAL 42.5");
    plant.run("load gloss/recipe.casl");
    await expect(page.getByRole("img", { name: "Trend of TY-201" })).toContainText("42.5");
    await expect(panel(page, "Loads in this time")).toContainText("gloss/recipe.casl");
    await expect.poll(() => page.evaluate("[...drawn]")).toContain("gen 2 ");
    await button(page, "Remove TY-201").click();
    await expect(page.getByText("Choose a tag to plot")).toBeVisible();
  });
});

test.describe("with a cascade, and a tag without a range", () => {
  const tags = `PPM = { kind = "analog", initial = 1234567 }\nFLOW = { kind = "analog", range = [0, 40] }
SLAVE = { kind = "loop", measurement = "FLOW" }\nMASTER = { kind = "loop", measurement = "PPM", output = "SLAVE" }`;
  test.use({ files: program("SEQUENCE MAIN\nHOLD\nENDSEQ\n", tags) });

  test("a slave names its master, and no range is made up", async ({ page, plant }) => {
    for (const line of ["set SLAVE.AUTO 1", "set MASTER.AUTO 1"]) plant.run(line);
    await visit(page, "plant/SLAVE");
    const [slave, setpoint] = [panel(page, "Faceplate of SLAVE"), button(page, "Set the setpoint of SLAVE")];
    await expect(slave).toContainText("cascade, SP");
    await expect(setpoint).toHaveAttribute("title", "It comes from MASTER");
    plant.run("set MASTER.AUTO 0");
    await expect(setpoint).toBeEnabled();

    await slave.getByRole("link", { name: "MASTER" }).click();
    await button(page, "Set the setpoint of MASTER").click();
    await page.getByLabel("New value").fill("1500");
    await agree(page, "Set");
    expect(plant.run("get MASTER.INSE")).toBe("1500.0");
    const card = (name: string) => panel(page, "Tags").getByRole("link", { name });
    await expect(card("PPM")).toContainText("1234567");
    await expect(card("PPM").locator("rect")).toHaveCount(0);
    await expect(card("FLOW").locator("rect")).toHaveCount(2);
  });

  test("a search is still there after a look at something else", async ({ page }) => {
    for (const [name, label] of [
      ["Overview", "Search jobs"],
      ["Plant", "Search tags"],
      ["Log", "Search"],
    ]) {
      await view(page, name);
      await page.getByLabel(label, { exact: true }).fill("ma");
      await view(page, "History");
      await expect(panel(page, "History")).toBeVisible();
      await page.goBack();
      await expect(page.getByLabel(label, { exact: true })).toHaveValue("ma");
    }
  });
});

test.describe("with 10,000 jobs and 10,000 tags", () => {
  const source =
    "SEQNUM\nMAIN\nUNIT\nSEQUENCE MAIN\nREPEAT 9999\nSTART UNIT\nFINISH\nHOLD\nENDSEQ\nSEQUENCE UNIT\nDELAYM 100\nENDSEQ\n";
  const tags = Array.from({ length: 10_000 }, (_, at) => `T${at} = { kind = "analog" }\n`).join("");
  test.use({ files: program(source, tags) });

  test("any is reached, and the page holds only a few", async ({ page }) => {
    await expect(panel(page, "Jobs")).toContainText("1 to 25 of 10,000");
    await button(page, "Last").click();
    await expect(page.getByRole("link", { name: "Job 10000" })).toBeVisible();
    await page.getByLabel("Search jobs").fill("4321");
    await expect(panel(page, "Jobs").getByRole("link")).toHaveText(["4321"]);
    await view(page, "Plant");
    await expect(panel(page, "Tags")).toContainText("of 10,000");
    expect(await page.locator("*").count()).toBeLessThan(1500);
    await page.getByLabel("Search tags").fill("t9876");
    await expect(panel(page, "Tags").getByRole("link")).toHaveText([/T9876/]);
  });
});
