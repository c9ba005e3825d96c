// An action reaches what its user was looking at, with the value that was typed, or else nothing.

import { expect } from "@playwright/test";
import { agree, button, freezer, panel, program, test, view, visit } from "./plant";

test.describe("a job's dialog", () => {
  const labels = Array.from({ length: 200 }, (_, at) => `L${at}:\nHOLD\n`).join("");
  test.use({ files: program(`SEQUENCE MAIN\n${labels}ENDSEQ\n`) });

  test("does nothing to the next job of that number, nor after a restart", async ({ page, plant }) => {
    const [freeze, dialog] = [await freezer(page), page.getByRole("dialog")];
    await visit(page, "job/1");
    for (const verb of ["Kill", "Divert", "Step on"]) {
      await expect(panel(page, "The job")).toContainText("HELD");
      await button(page, `${verb}…`).click();
      if (verb !== "Kill") await page.getByLabel("Label of MAIN").selectOption("L199");
      freeze(true);
      for (const line of ["kill 1", "start 1 MAIN"]) plant.run(line);
      await plant.until("JOB(1).STATE", "HELD");
      await button(dialog, verb).click();
      await expect(dialog.getByRole("alert")).toContainText("not the one that this was meant for");
      freeze(false);
      await expect(dialog.getByRole("alert")).toContainText("That job has ended");
      await expect(button(dialog, verb)).toBeDisabled();
      await page.keyboard.press("Escape");
      expect(plant.run("get JOB(1).LABEL")).toBe("L0");
    }

    await button(page, "Kill…").click();
    await plant.kill();
    await plant.start("--cold");
    await expect(dialog.getByRole("alert")).toContainText(/has restarted|has ended/);
    await expect(button(dialog, "Kill")).toBeDisabled();
    await page.keyboard.press("Escape");
    await button(page, "Divert…").click();
    await page.getByLabel("Label of MAIN").selectOption("L199");
    await agree(page, "Divert");
    await plant.until("JOB(1).LABEL", "L199");
  });
});

test.describe("an answer", () => {
  const source = `SEQUENCE MAIN\nLOCAL NUM DOSE, PLAD WHERE\nTOP:\nTEXT "Weigh it first.#10#How much? #128#"\nREAD DOSE
WRITE 1 "dosing", DOSE\nIF DOSE < 2.0 THEN\nGOTO TOP\nEND\nREADPLAD WHERE\nENDSEQ\n`;
  test.use({ files: program(source) });

  test("goes to its own question only, and keeps its decimal comma", async ({ page, plant }) => {
    const [freeze, questions] = [await freezer(page), panel(page, "Questions")];
    const field = page.getByLabel("Answer to job 1");
    await expect(questions).toContainText("Weigh it first.\nHow much?");
    await field.fill("9");
    freeze(true);
    plant.run("answer 1 1");
    await plant.until("JOB(1).STATE", "WAITING");
    await field.press("Enter");
    await expect(questions.getByRole("alert")).toContainText("no longer asking");
    freeze(false);
    await expect(field).toHaveValue("");
    expect(plant.run("get JOB(1).DOSE")).toBe("1.0");

    plant.run("hold 1");
    await expect(questions).toContainText("It takes no answer until it is continued");
    await expect(field).toBeDisabled();
    plant.run("continue 1");
    await field.fill("2,5");
    await field.press("Enter");
    await expect(panel(page, "Messages")).toContainText("dosing 2.5");
    await expect(questions).toContainText("asks for a tag.");
    await expect(questions).toBeFocused();
  });
});

test.describe("on the sample", () => {
  test.beforeEach(({ plant }) => {
    for (const line of ["kill 1", "kill 2", "set XV-101.VAL 0", "set XV-201.VAL 0"]) plant.run(line);
  });

  test("a number with a comma is a decimal, or is refused", async ({ page, plant }) => {
    await visit(page, "plant/TIC-101");
    await button(page, "Set the setpoint of TIC-101").click();
    for (const [typed, why] of [
      ["1,500", "could be read in two ways"],
      ["6o", "is not a number"],
      ["655", "outside its range"],
    ]) {
      await page.getByLabel("New value").fill(typed);
      await page.keyboard.press("Enter");
      await expect(page.getByRole("dialog").getByRole("alert")).toContainText(why);
    }
    await page.getByLabel("New value").clear();
    await page.keyboard.type("6,5");
    await agree(page, "Set");
    expect(plant.run("get TIC-101.INSE")).toBe("6.5");
    await expect(button(page, "Set the setpoint of TIC-101")).toBeFocused();
  });

  test("a double click acknowledges one alarm, and so does a key that is held", async ({ page, plant }) => {
    for (const tag of ["LT-101", "LT-201", "TT-101"]) plant.run(`force ${tag}.MVE ${tag[0] === "L" ? 970 : 106}`);
    await view(page, "Alarms");
    const rows = page.getByRole("row").filter({ hasText: "is high" });
    const [calling, first] = [rows.and(page.locator(".calling")), button(rows.first(), "Acknowledge")];
    await expect(calling).toHaveCount(3);
    await first.click();
    await expect(calling).toHaveCount(2);
    // The next alarm is now under the pointer.
    await expect(first).toBeEnabled();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });

    await button(calling.last(), "Acknowledge").focus();
    await page.keyboard.down("Enter");
    await expect(calling).toHaveCount(1);
    await first.focus();
    await page.keyboard.down("Enter");
    await page.keyboard.up("Enter");
    await view(page, "Log");
    await page.getByRole("link", { name: "Audit trail" }).click();
    await expect(page.getByRole("row").filter({ hasText: /ack \d/ })).toHaveCount(2);
    await page.goBack();
    await page.goBack();
    await expect(calling).toHaveCount(1);
  });

  test("a forced valve is commanded behind its force, and says what a release will do", async ({ page, plant }) => {
    const [plate, dialog] = [panel(page, "Faceplate of XV-103"), page.getByRole("dialog")];
    plant.run("force XV-103.VAL 1");
    await visit(page, "plant/XV-103");
    await expect(plate).toContainText("FORCED to open; closed when it is released");
    await expect(button(page, "Close…")).toBeDisabled();
    await button(page, "Open…").click();
    await expect(dialog).toContainText("nothing moves now");
    await agree(page, "Open");
    await expect(plate).toContainText("open when it is released");

    await button(page, "Release VAL…").click();
    await expect(dialog).toContainText("it does not move now");
    plant.run("set XV-103.VAL 0");
    await expect(dialog).toContainText("it goes to closed at once");
    expect(plant.run("get XV-103.VAL")).toBe("1");
    await agree(page, "Release");
    await plant.until("XV-103.VAL", "0");
  });
});
