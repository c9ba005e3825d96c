// A draft is its author's own, keeps its files, and undoes nobody's work unawares.

import { mkdirSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { agree, button, file, logInAs, openRunning, panel, program, test, view } from "./plant";

test("edits are not left to the next user, and logging out warns of them", async ({ page, plant }) => {
  const edit = async () => {
    await view(page, "Recipes");
    await page.getByLabel("RECIPE(1).WATER").fill("123");
    await view(page, "Change");
    await openRunning(page, "recipe");
    await page.getByLabel("Text of recipe.casl").fill("% mine");
  };
  const expectNone = async () => {
    await expect(panel(page, "Source")).toContainText("Open a source that is running");
    await view(page, "Recipes");
    await expect(page.getByLabel("RECIPE(1).WATER")).toHaveValue("400");
  };
  await edit();
  await button(page, "Log out").click();
  await expect(page.getByRole("dialog")).toContainText("Your edits of recipe.casl, RECIPE are neither");
  await page.keyboard.press("Escape");
  await logInAs(page, plant, "engineer");
  await expectNone();

  // This login ends by itself, with a dialog open.
  await edit();
  await button(page, "New…").click();
  plant.run("user remove engineer1");
  await expect(button(page, "Log in")).toBeVisible();
  await expect(page.getByRole("dialog")).toHaveCount(0);
  await page.goto(plant.run("link"));
  await view(page, "Change");
  await expectNone();
});

test("a draft says that it would undo a colleague's load, and leaves no options behind", async ({ page, plant }) => {
  await view(page, "Change");
  await page.getByLabel("Running source").focus();
  for (const key of ["ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
  await expect(page.getByLabel("Running source")).toBeFocused();
  await expect(page.getByRole("textbox")).toHaveCount(0);

  await openRunning(page, "recipe");
  await page.getByLabel("Text of recipe.casl").fill(plant.read("recipe.casl").replace("COOL(50)", "COOL(40)"));
  await page.getByLabel("On trial").uncheck();
  await page.getByRole("combobox", { name: "Live values" }).selectOption("all stay");
  plant.run("load gloss/recipe.casl");
  await button(page, "Show the plan").click();
  await expect(panel(page, "Load")).toContainText("recipe has been changed in the plant since you opened this");
  await button(page, "Load…").click();
  await button(page.getByRole("dialog"), "Load").click();
  await expect(page.getByLabel("Undo the other change")).toBeFocused();
  await page.keyboard.press("Space");
  await agree(page, "Load");
  expect(plant.json("status").generation).toBe(3);
  await expect(panel(page, "Source")).not.toContainText("(edited)");

  await openRunning(page, "batch");
  await expect(page.getByLabel("On trial")).toBeChecked();
  await expect(page.getByRole("combobox", { name: "Live values" })).toHaveValue("");
});

test("an included file joins the draft, and one of two with its name is chosen", async ({ page, plant }) => {
  for (const module of ["batch", "recipe"]) {
    mkdirSync(plant.path(module));
    writeFileSync(plant.path(`${module}/reactor.inc`), `${plant.read("reactor.inc")}% that of ${module}\n`);
    writeFileSync(plant.path(`${module}/${module}.casl`), plant.read(`${module}.casl`));
  }
  plant.run("load batch/batch.casl recipe/recipe.casl");
  const rinse = 'INCLUDE "reactor.inc"\nINCLUDE "more.inc"\nSEQNUM\nRINSE\nSEQUENCE RINSE\nHOLD\nENDSEQ\n';
  await view(page, "Change");
  await page.getByLabel("Open files…").setInputFiles(file("rinse.casl", rinse));
  await page.getByLabel("Open files…").setInputFiles(file("more.inc", "% nothing yet\n"));
  await expect(button(page, "more.inc")).toBeVisible();
  await expect(page.getByLabel("Text of rinse.casl")).toHaveValue(rinse);
  await button(page, "Show the plan").click();
  await expect(panel(page, "Load").getByRole("alert")).toContainText("different files called reactor.inc");
  await button(page, "Use that of recipe").click();
  await button(page, "reactor.inc").click();
  await expect(page.getByLabel("Text of reactor.inc")).toHaveValue(/that of recipe/);
  await button(page, "Show the plan").click();
  await expect(panel(page, "The plan")).toContainText(/added +RINSE/);
});

test("a source of each language is a module of its file's name", async ({ page }) => {
  await view(page, "Change");
  for (const [name, module] of [
    ["dose.bas", "dose"],
    ["Mixer.PRL", "Mixer"],
    ["scan.f", "scan"],
  ]) {
    await page.getByLabel("Open files…").setInputFiles(file(name, "text"));
    await expect(page.getByLabel("Module")).toHaveValue(module);
    await expect(page.getByLabel(`Text of ${name}`)).toHaveValue("text");
  }
  await button(page, "New…").click();
  await page.getByLabel("Name").fill("fresh");
  await page.getByLabel("Language").selectOption("PEARL");
  await agree(page, "Create");
  await expect(page.getByLabel("Text of fresh.prl")).toBeEditable();
});

test.describe("a running plant file", () => {
  const files = program("SEQUENCE MAIN\nHOLD\nENDSEQ\n");
  const [toml, csv] = [`tags_file = "tags.csv"\n${files["plant.toml"]}`, "name,kind\nOLD,digital\n"];
  test.use({ files: { ...files, "plant.toml": toml, "tags.csv": csv } });

  test("comes with its tag list, and the history has each cold start once", async ({ page, plant }) => {
    await view(page, "Change");
    await openRunning(page, "plant.toml");
    await button(page, "tags.csv").click();
    await page.getByLabel("Text of tags.csv").fill(`${csv}NEW,digital\n`);
    await button(page, "Show the plan").click();
    await expect(panel(page, "The difference")).toContainText("+NEW,digital");
    await button(page, "Load on trial…").click();
    await agree(page, "Load on trial");
    expect(plant.run("get NEW")).toBe("0");

    await view(page, "History");
    const rows = panel(page, "History").getByRole("rowheader");
    await expect(rows).toHaveText(["2 running", "1"]);
    for (const older of [
      ["2", "1"],
      ["1", "2", "1"],
    ]) {
      await plant.kill();
      await plant.start("--cold");
      await expect(rows).toHaveText(["1 running", ...older]);
    }
    await expect(panel(page, "History")).toContainText("on trial until a cold start");
  });
});
