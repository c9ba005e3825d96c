// Loading sequences and replacing recipes, on the sample.

import { writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { agree, button, downloaded, logInAs, openRunning, panel, test, view, visit } from "./plant";

const RINSE = `INCLUDE "reactor.inc"
SEQNUM
RINSE(INT, MESS) REACTOR
SEQUENCE RINSE(INT TIMES, MESS WHY) R
  IDENT1 "rinse"
  WRITE 1 "rinsing", R.NAME, TIMES, "times for", WHY
  HOLD
ENDSEQ
`;

test("a sequence is written, mended, loaded and started with its PLIST", async ({ page, plant }) => {
  await view(page, "Change");
  await button(page, "New…").click();
  await page.getByLabel("Name").fill("Batch");
  await button(page, "Create").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("is running");
  await page.getByLabel("Name").fill("rinse");
  await agree(page, "Create");
  await page.getByLabel("Text of rinse.casl").fill(RINSE.replace("R.NAME", "R.NAEM"));
  await button(page, "Show the plan").click();
  await expect(panel(page, "Load").getByRole("alert")).toContainText("rinse.casl:6");

  await page.getByLabel("Text of rinse.casl").fill(RINSE);
  await expect(panel(page, "Load").getByRole("alert")).toHaveCount(0);
  await page.getByLabel("On trial").uncheck();
  await expect(button(page, "Load…")).toBeDisabled();
  await button(page, "Show the plan").click();
  await expect(panel(page, "The plan")).toContainText(/added +RINSE/);
  await expect(panel(page, "Difference")).toContainText("Taken from the running plant: reactor.inc");
  expect(await downloaded(page, "Save a copy")).toBe(RINSE);
  await expect(panel(page, "Source")).not.toContainText("(edited)");
  await button(page, "Load…").click();
  expect(plant.json("status").generation).toBe(1);
  await agree(page, "Load");

  await view(page, "Overview");
  await button(page, "Start a job…").click();
  await page.getByRole("dialog").getByRole("combobox", { name: "Sequence" }).selectOption("RINSE");
  await page.getByLabel("TIMES").fill("many");
  await page.getByLabel("WHY").fill('a "change", (of colour');
  await page.getByLabel("instance of REACTOR").selectOption("2");
  await button(page, "Start").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("many");
  await page.getByLabel("TIMES").fill("3");
  await agree(page, "Start");
  await expect(panel(page, "The job")).toContainText("Job 3 rinse");
  await expect(panel(page, "Dialogue")).toContainText('rinsing R2 3 times for a "change", (of colour');
});

test("a recipe is replaced in the middle of a batch, which ends as it began", async ({ page, plant }) => {
  plant.run("kill 2");
  await plant.until("JOB(1).SEQUENCE", "CHARGE");
  // However slow this machine is, the batch is not over before the load.
  plant.run("hold 1");
  await view(page, "Change");
  await page.getByLabel("Open files…").setInputFiles(plant.path("gloss/recipe.casl"));
  await button(page, "Show the plan").click();
  await expect(panel(page, "The difference")).toContainText('+RECIPE(1) = "gloss enamel"');
  await expect(panel(page, "The plan")).toContainText("METHOD finishes on the old code");
  plant.run("continue 1");
  await button(page, "Rehearse").click();
  await expect(panel(page, "Rehearsal")).toContainText("only with the change: job 1: making gloss enamel");
  plant.run("break 1 --line batch.casl:124");
  await button(page, "Load on trial…").click();
  await agree(page, "Load on trial");
  await expect(panel(page, "ON TRIAL")).toContainText("Generation 2 is rolled back in");
  await expect(panel(page, "Jobs on old code")).toContainText("version 1 of METHOD");

  await panel(page, "Jobs on old code").getByRole("link").click();
  await panel(page, "Calls and variables").getByRole("button", { name: "METHOD" }).click();
  await expect(panel(page, "Source")).toContainText("matt emulsion");
  await expect(panel(page, "Source").locator(".caller")).toContainText("CALL");
  await plant.until("JOB(1).STATE", "HELD");
  await button(page, "Continue").click();

  await view(page, "Overview");
  await plant.until("JOB(1).STATE", "WAITING");
  await page.getByLabel("Answer to job 1").fill("3.5");
  await page.keyboard.press("Enter");
  await expect(panel(page, "Messages")).toContainText("making gloss enamel");
  await view(page, "Change");
  await expect(panel(page, "Jobs on old code")).toContainText("None");
  await button(page, "Confirm…").click();
  await agree(page, "Confirm");
  await view(page, "History");
  await expect(panel(page, "History")).toContainText("confirmed by");

  await visit(page, "log/reports");
  await page.getByLabel("Search").fill("batch report");
  await expect(page.getByRole("article")).toHaveText([/matt emulsion from R1[\s\S]*viscosity +3.5 P/]);
  expect(await downloaded(page, "Export CSV")).toContain("matt emulsion from R1");
});

test("a plan is void once someone else has loaded, and a load is rolled back", async ({ page, plant }) => {
  await view(page, "Change");
  await openRunning(page, "recipe");
  await page.getByLabel("Text of recipe.casl").fill(plant.read("recipe.casl").replace("COOL(50)", "COOL(40)"));
  await button(page, "Show the plan").click();
  await button(page, "Load on trial…").click();
  plant.run("load gloss/recipe.casl");
  await button(page.getByRole("dialog"), "Load on trial").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("meant for generation 1");
  await page.keyboard.press("Escape");
  await expect(button(page, "Load on trial…")).toBeDisabled();

  await view(page, "History");
  await button(page, "Roll back…").click();
  await expect(panel(page, "The plan")).toContainText('"gloss enamel" -> "matt emulsion"');
  await agree(page, "Roll back");
  expect(plant.run("get RECIPE.NAME")).toBe("matt emulsion");
  await view(page, "Change");
  await expect(page.getByLabel("Text of recipe.casl")).toHaveValue(/COOL\(40\)/);
});

test("a plant file is loaded with the modules that are running", async ({ page, plant }) => {
  plant.run("load gloss/recipe.casl");
  writeFileSync(plant.path("plant.toml"), `${plant.read("plant.toml")}\n[tags.NEW]\nkind = "digital"\n`);
  await view(page, "Change");
  await page.getByLabel("Open files…").setInputFiles(plant.path("plant.toml"));
  await button(page, "Show the plan").click();
  await expect(panel(page, "The difference")).toContainText("+[tags.NEW]");
  await button(page, "Load on trial…").click();
  await agree(page, "Load on trial");
  expect([plant.run("get NEW"), plant.run("get RECIPE.NAME")]).toEqual(["0", "gloss enamel"]);
});

test("a source is read as an editor may have saved it", async ({ page, plant }) => {
  const text = plant.read("recipe.casl").replaceAll("matt emulsion", "crème");
  const crlf = text.replaceAll("\n", "\r\n");
  const saved = [
    `\ufeff${crlf}`,
    Buffer.from(crlf, "latin1"),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    Buffer.from(text, "utf16le").swap16(),
  ];
  await view(page, "Change");
  for (const [at, bytes] of saved.entries()) {
    await page
      .getByLabel("Open files…")
      .setInputFiles({ name: `my recipe (${at}).casl`, mimeType: "", buffer: Buffer.from(bytes) });
    await expect(page.getByLabel(`Text of my recipe (${at}).casl`)).toHaveValue(text);
    await page.getByLabel("Module").fill("recipe");
    await button(page, "Show the plan").click();
    await expect(panel(page, "The plan")).toContainText('-> "crème"');
  }
});

test("an engineer's edits of a recipe are one load, which can wait for a batch to end", async ({ page, plant }) => {
  await view(page, "Recipes");
  await page.getByLabel("RECIPE(1).NAME").fill('=eggshell, "fine"');
  await page.getByLabel("RECIPE(1).WATER").fill("lots");
  await button(page, "Apply…").click();
  await expect(page.getByRole("alert")).toContainText("RECIPE(1).WATER");
  await expect(page.getByRole("alert")).not.toContainText("csv");
  await page.getByLabel("RECIPE(1).WATER").fill("350,5");
  plant.run("hold 1");
  plant.run("divert 1 UNSAFE");
  await page.getByLabel("Wait until").fill("1:TOP");
  await button(page, "Apply…").click();
  await expect(panel(page, "The plan")).toContainText("400.0 -> 350.5");
  await agree(page, "Load");
  await expect(panel(page, "LOAD WAITING")).toBeVisible();
  plant.run("cancel");
  await expect(panel(page, "LOAD WAITING")).toHaveCount(0);
  await expect(panel(page, "RECIPE")).toContainText("2 edits, not yet in the plant");
  await button(page, "Apply…").click();
  await agree(page, "Load");
  await expect(panel(page, "RECIPE")).toContainText("now 400");

  plant.run("divert 1 TOP");
  await expect(page.getByLabel("RECIPE(1).WATER")).toHaveValue("350.5");
  await expect(page.getByLabel("RECIPE(1).NAME")).toHaveValue('=eggshell, "fine"');
  const csv = await downloaded(page, "Export CSV");
  await page.getByLabel("Wait until").fill("");
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "r.csv", mimeType: "", buffer: Buffer.from(csv.replace("350.5", "300")) });
  await agree(page, "Load");
  expect([plant.run("get RECIPE.WATER"), plant.run("get RECIPE.NAME")]).toEqual(["300.0", '=eggshell, "fine"']);
});

test("an operator sets a recipe's values, and cannot load", async ({ page, plant }) => {
  await logInAs(page, plant, "operator");
  await view(page, "Recipes");
  await page.getByLabel("RECIPE(1).NAME").fill("");
  await page.getByLabel("RECIPE(1).SOAK").fill("9");
  await expect(button(page, "Import CSV…")).toBeDisabled();
  await button(page, "Apply…").click();
  plant.run("set RECIPE.SOAK 77");
  await expect(panel(page, "The new values")).toContainText("CHANGED SINCE 77 → 9");
  await agree(page, "Set");
  expect([plant.run("get RECIPE.NAME"), plant.run("get RECIPE.SOAK")]).toEqual(["", "9"]);
});
