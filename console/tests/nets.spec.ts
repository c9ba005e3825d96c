// The nets of immediate C: watching one, and changing one.

import { expect, type Page } from "@playwright/test";
import { agree, button, file, openRunning, panel, test, view, visit } from "./plant";

function lineOf(page: Page, text: RegExp) {
  return panel(page, "Logic").locator("code").filter({ hasText: text });
}

test("an interlock is seen to trip, and what it drives cannot be set", async ({ page, plant }) => {
  for (const line of ["kill 1", "kill 2", "set TY-101.VAL 40"]) plant.run(line);
  await visit(page, "plant/TV-101");
  const plate = panel(page, "Faceplate of TV-101");
  await expect(plate).toContainText("Driven only by the net interlock");
  await expect(button(plate, "Set the high limit of TV-101")).toBeVisible();
  await expect(button(plate, "Set the value of TV-101")).toHaveCount(0);
  await visit(page, "plant/TSH-101");
  await expect(panel(page, "Faceplate of TSH-101").getByRole("button")).toHaveText(["Force…"]);

  await page.getByRole("link", { name: "interlock" }).click();
  const values = lineOf(page, /^TV_101/).locator(".signal");
  await expect(values).toHaveText(["40", "0", "40"]);
  plant.run("force TT-101.MVE 120");
  await expect(values).toHaveText(["0", "1", "40"]);

  await plant.kill();
  await expect(values.first()).toHaveCSS("text-decoration-line", "line-through");
});

test("a net is given a header and loaded, and its values follow their names", async ({ page, plant }) => {
  const header = `#include "limits.ih"\n${"// a note\n".repeat(300)}`;
  const source = plant.read("interlock.ic").replace("#define TRIP_DEGREES  110\n", header);
  await view(page, "Change");
  await openRunning(page, "interlock");
  await page.getByLabel("Text of interlock.ic").fill(`${source}imm bit anyTrip = TSH_101 | TSH_201;\n`);
  await button(page, "Show the plan").click();
  await expect(panel(page, "Load").getByRole("alert")).toContainText("Add limits.ih");
  await page.getByLabel("Add files…").setInputFiles(file("limits.ih", "#define TRIP_DEGREES 10\nimm int spare = 7;\n"));
  await expect(button(page, "limits.ih")).toBeVisible();
  await button(page, "Show the plan").click();
  await expect(panel(page, "The plan")).toContainText(/Nets.*interlock.*anyTrip/);
  await button(page, "Load on trial…").click();
  await agree(page, "Load on trial");

  await view(page, "Nets");
  await page.getByLabel("Search variables").fill("anytrip");
  await expect(panel(page, "Variables").getByRole("rowheader")).toHaveText(["anyTrip"]);
  await button(page, "anyTrip").press("Enter");
  await expect(lineOf(page, /anyTrip/)).toBeInViewport();
  await expect(lineOf(page, /anyTrip/).locator(".signal")).toHaveText(["1", "1", "1"]);
  await page.getByLabel("Search variables").fill("spare");
  await button(page, "spare").click();
  await expect(lineOf(page, /spare/).locator(".signal")).toHaveText(["7"]);

  plant.run("rollback");
  await expect(lineOf(page, /^TV_101/).locator(".signal")).toHaveCount(3);
  await expect(panel(page, "Variables")).toContainText("No such variables");
  plant.run("unload interlock");
  await expect(page.getByText("No module of immediate C is loaded")).toBeVisible();
});

test.describe("on the conveyor", () => {
  test.use({ sample: "conveyor" });

  test("a button is pressed, and each net shows what follows", async ({ page }) => {
    await visit(page, "plant/IX0.0");
    await button(page, "Turn on…").click();
    await agree(page, "Turn on");
    await visit(page, "nets/conveyor");
    await expect(lineOf(page, /^imm bit motor/).locator(".signal")).toHaveText(["1", "1", /^↻ \d+$/]);
    await page.getByRole("navigation", { name: "Nets" }).getByRole("link", { name: "belt" }).click();
    await expect(lineOf(page, /^imm bit moving/).locator(".signal")).toHaveText(["1", "1", "0"]);
    await visit(page, "nets/none");
    await expect(page.getByText("There is no net none")).toBeVisible();
  });
});
