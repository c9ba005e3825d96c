// What needs someone stays in sight on a busy plant.

import { expect } from "@playwright/test";
import { button, panel, program, test } from "./plant";

const MENU = 'TEXT "1 = fill#10#2 = drain#10#3 = rinse#10#4 = dry#10#5 = rest#10#Which? #128#"';
const SOURCE = `SEQNUM\nMAIN\nASK\nSEQUENCE MAIN\nLOCAL INT NONE\nREPEAT 6\nSTART ASK\nFINISH\nNONE = 1 / NONE\nENDSEQ
SEQUENCE ASK\n${MENU}\nREAD X1\nENDSEQ\n`;

test.use({ files: program(SOURCE) });

test("six questions leave room for the alarms, and can all be listed", async ({ page }) => {
  await expect(panel(page, "Questions").getByText("5 = rest")).toHaveCount(3);
  await expect(panel(page, "Alarms").getByText("division by zero")).toBeInViewport();
  await expect(panel(page, "Jobs")).toContainText("HELD: FAULT");
  await button(page, "List all 6").click();
  await expect(panel(page, "Jobs").getByRole("link")).toHaveText(["2", "3", "4", "5", "6", "7"]);
});
