// Stepping and steering a job of the sample.

import { writeFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { agree, button, type Plant, panel, program, test, visit } from "./plant";

function next(page: Page) {
  return page.locator("[aria-current=step]");
}

/** Job 1, about to begin a batch, in a reactor that cannot overflow however long it is held. */
async function atTheTop(page: Page, plant: Plant) {
  await page.getByRole("link", { name: "Job 1", exact: true }).click();
  await button(page, "Hold").click();
  await expect(panel(page, "The job")).toContainText("HELD");
  for (const line of ["force LT-101.MVE 0", "set XV-101.VAL 0", "break 1 TOP"]) plant.run(line);
  await plant.until("XV-101.OPN", "0");
  await button(page, "Divert…").click();
  await page.getByLabel("Label of BATCH").selectOption("TOP");
  await agree(page, "Divert");
  await expect(next(page)).toContainText('IDENT2 "starting"');
  await expect(panel(page, "The job")).toContainText("breakpoint");
}

test("a job is held, stepped by lines and phases, and run to a breakpoint", async ({ page, plant }) => {
  await atTheTop(page, plant);
  await button(page, "Step a line").click();
  await expect(next(page)).toContainText("CHECK DIVERT UNSAFE");
  await expect(panel(page, "Changed by the step")).toContainText(/IDENT2.* → starting/);

  await button(page, "Breakpoint at line 34").click();
  await expect(button(page, "Breakpoint at line 34")).toHaveAttribute("aria-pressed", "true");
  await button(page, "Continue").click();
  await expect(next(page)).toContainText("CALL MAKE R");
  await expect(panel(page, "Timers and checks")).toContainText("check of LT-101");
  await button(page, "Step a line").click();
  await expect(next(page)).toContainText("R.PRODUCT = RECIPE.NAME");

  await button(page, "Step a phase").click();
  await expect(next(page)).toContainText("OPENCK INLET");
  await expect(panel(page, "Calls and variables").getByRole("button")).toHaveText([
    /CHARGE/,
    /METHOD/,
    /MAKE/,
    /BATCH/,
  ]);
  await expect(panel(page, "Calls and variables")).toContainText("LITRES400");
  await expect(panel(page, "Timers and checks")).toContainText("to SLOW");
  await expect(panel(page, "Tags")).toContainText("XV-101 open");
  expect(plant.run("get JOB(1).STATE")).toBe("HELD");

  await button(page, "Kill…").click();
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toHaveCount(0);
  expect(plant.run("get JOB(1).STATE")).toBe("HELD");
  await button(page, "Kill…").click();
  await agree(page, "Kill");
  await expect(page.getByText("This job is FREE")).toBeVisible();
});

test("breakpoints are set from the keyboard, and the source follows a load", async ({ page, plant }) => {
  await atTheTop(page, plant);
  await page.getByLabel("Follow the job").focus();
  for (const key of ["Tab", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect.poll(() => plant.json("job 1").breakpoints).toEqual([{ file: "batch.casl", line: 32 }]);
  await expect(button(page, "Breakpoint at line 32")).toHaveAttribute("aria-pressed", "true");
  await page.keyboard.press("Space");
  await expect.poll(() => plant.json("job 1").breakpoints).toEqual([]);
  await expect(page.getByRole("button", { pressed: true })).toHaveCount(0);

  await page.keyboard.press("Space");
  await expect(button(page, "Breakpoint at line 32")).toHaveAttribute("aria-pressed", "true");
  await page.getByLabel("Follow the job").check();
  writeFileSync(plant.path("batch.casl"), "% a note\n".repeat(5000) + plant.read("batch.casl"));
  plant.run("load batch.casl");
  await expect(next(page)).toHaveText(/^5030 +IDENT2 "starting"/);
  await expect(next(page)).toBeInViewport();
  await expect(page.getByRole("button", { pressed: true })).toHaveText(["5032"]);
  await button(page, "Continue").click();
  await expect(next(page)).toHaveText(/^5032/);
});

test.describe("on a delay", () => {
  const source = "SEQUENCE MAIN\nLOCAL INT(100) ROW\nREAD X1\nDELAYS 5\nROW(90) = 7\nHOLD\nENDSEQ\n";
  test.use({ files: program(source) });

  test("a step shows its changes once it is taken, also in the part of an array that is cut", async ({
    page,
    plant,
  }) => {
    await visit(page, "job/1");
    await expect(panel(page, "Calls and variables")).toContainText("ROW, first 32 of 100");
    plant.run("hold 1");
    await button(page, "Step a phase").click();
    await page.getByLabel("Answer to job 1").fill("3");
    await page.keyboard.press("Enter");
    await expect(panel(page, "Changed by the step")).toContainText("X10 → 3");
    await button(page, "Step a phase").click();
    await expect(panel(page, "Changed by the step")).toContainText("ROW(90)0 → 7");
  });
});
