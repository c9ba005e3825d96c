// A controller of the test's own, and a page that is logged in to it.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test as base, expect, type Page } from "@playwright/test";

const ROOT = resolve(import.meta.dirname, "../..");
const TACTUS = process.env.TACTUS ?? join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "debug/tactus");

export class Plant {
  folder = mkdtempSync(join(tmpdir(), "tactus-"));
  child!: ChildProcess;
  link = "";

  constructor(files: Record<string, string>, sample = "reactor") {
    cpSync(join(ROOT, "samples", sample), this.folder, { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(this.path(name), text);
  }

  path(name: string) {
    return join(this.folder, name);
  }

  read(name: string) {
    return readFileSync(this.path(name), "utf8");
  }

  /** Again, it listens where it did before. */
  async start(...options: string[]) {
    const args = ["run", ".", "--state", "state", "--listen", this.link ? new URL(this.link).host : "127.0.0.1:0"];
    const env = { ...process.env, XDG_STATE_HOME: this.folder, JOURNAL_STREAM: undefined };
    this.child = spawn(TACTUS, [...args, ...options], { cwd: this.folder, env, stdio: ["ignore", "ignore", "pipe"] });
    let said = "";
    this.link = await new Promise((found, fail) => {
      this.child.on("error", fail).on("exit", () => fail(new Error(said)));
      this.child.stderr?.on("data", (more) => {
        said = said.slice(-4000) + more;
        const link = /the console: (\S+)\n/.exec(said);
        if (link) found(link[1]);
      });
    });
  }

  async kill() {
    if (this.child.kill("SIGKILL")) await once(this.child, "exit");
  }

  /** A command, from the shell. */
  run(line: string, input = "") {
    const env = { ...process.env, TACTUS_STATE: this.path("state") };
    return execFileSync(TACTUS, line.split(" "), {
      cwd: this.folder,
      env,
      input,
      encoding: "utf8",
      stdio: "pipe",
    }).trim();
  }

  json(line: string) {
    return JSON.parse(this.run(`${line} --json`));
  }

  until(name: string, value: string) {
    return expect.poll(() => this.run(`get ${name}`), { timeout: 120_000, intervals: [100] }).toBe(value);
  }
}

/** In place of the sample's. */
export function program(source: string, tags = "") {
  const plant = `heartbeat = "50ms"\nmodules = ["main.casl"]\nstart = ["1 MAIN"]\n[tags]\n${tags}`;
  return { "main.casl": source, "plant.toml": plant };
}

export const test = base.extend<{ sample: string; files: Record<string, string>; plant: Plant }>({
  sample: ["reactor", { option: true }],
  files: [{}, { option: true }],
  plant: [
    async ({ sample, files, page }, use) => {
      const [plant, wrongs] = [new Plant(files, sample), [] as string[]];
      page.on("pageerror", (error) => wrongs.push(String(error)));
      page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && wrongs.push(message.text()));
      page.on(
        "request",
        (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || wrongs.push(request.url()),
      );
      try {
        await plant.start();
        await page.goto(plant.link);
        await expect(panel(page, "Heartbeat")).toBeVisible();
        await use(plant);
      } finally {
        await plant.kill();
        rmSync(plant.folder, { recursive: true });
      }
      expect(wrongs).toEqual([]);
    },
    { auto: true },
  ],
});

export function panel(page: Page, name: string) {
  return page.getByRole("region", { name, exact: true });
}

/** Gives a switch. While that is on, the page hears of no change, as between two updates. */
export async function freezer(page: Page) {
  let isFrozen = false;
  let missed = {};
  await page.routeWebSocket(/feed/, (own) => {
    own.connectToServer().onMessage((message) => {
      const update = JSON.parse(String(message));
      missed = { ...missed, ...update.replies };
      own.send(JSON.stringify({ ...update, replies: isFrozen ? {} : missed }));
      if (!isFrozen) missed = {};
    });
  });
  await page.reload();
  return (frozen: boolean) => {
    isFrozen = frozen;
  };
}

export function button(within: Pick<Page, "getByRole">, name: string) {
  return within.getByRole("button", { name, exact: true });
}

export function view(page: Page, name: string) {
  return page.getByRole("navigation", { name: "Views" }).getByRole("link", { name }).click();
}

export function visit(page: Page, path: string) {
  return page.evaluate((path) => location.assign(`#/${path}`), path);
}

export async function agree(page: Page, verb: string) {
  await button(page.getByRole("dialog"), verb).click();
  await expect(page.getByRole("dialog")).toHaveCount(0);
}

export async function logInAs(page: Page, plant: Plant, role: string) {
  plant.run(`user add ${role}1 ${role}`, "a long password\n");
  await button(page, "Log out").click();
  await agree(page, "Log out");
  await page.getByLabel("User").fill(`${role}1`);
  await page.getByLabel("Password").fill("a long password");
  await page.keyboard.press("Enter");
  await expect(page.getByText(`${role}1, ${role}`)).toBeVisible();
}

export async function downloaded(page: Page, name: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path(), "utf8");
}

export async function openRunning(page: Page, name: string) {
  await page.getByLabel("Running source").selectOption(name);
  await button(page, "Open").click();
}

export function file(name: string, text: string) {
  return { name, mimeType: "", buffer: Buffer.from(text) };
}
