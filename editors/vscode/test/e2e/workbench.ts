import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { launchChromium } from "../support/chromium";
import { eventually, PATIENCE_MS } from "../support/eventually";
import { PanelParts } from "../support/panel";
import { startCodeServer, vsixPath } from "./code-server";

export const LOG = "ground-station.log";

/** A real VS Code on a copy of the spacecraft example, driven as a user would. */
export class Workbench {
  readonly panel: PanelParts;
  private file = "";

  private constructor(
    readonly page: Page,
    readonly folder: string,
    readonly stop: () => Promise<void>,
  ) {
    this.panel = new PanelParts(
      page.locator("iframe.webview.ready:visible").contentFrame().frameLocator("#active-frame"),
    );
  }

  static async start(settings: object = {}, deviceScaleFactor = 1): Promise<Workbench> {
    const vsix = vsixPath();
    const home = mkdtempSync(join(tmpdir(), "asnlens-"));
    const folder = join(home, "spacecraft");
    cpSync("../../test-data/spacecraft", folder, { recursive: true });
    renameSync(join(folder, "samples", LOG), join(folder, LOG));

    const server = await startCodeServer(vsix, home, settings);
    const browser = await launchChromium();
    const page = await browser.newPage({
      viewport: { width: 1600, height: 1100 },
      deviceScaleFactor,
      permissions: ["clipboard-read", "clipboard-write"],
    });
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(`${server.url}?folder=${encodeURIComponent(folder)}`);
    return new Workbench(page, folder, async () => {
      await browser.close();
      await server.stop();
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    });
  }

  /** Commits the whole folder, whatever the user's own configuration of git says. */
  commit(): void {
    const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
    const git = (...args: string[]) => execFileSync("git", args, { cwd: this.folder, env });
    git("init", "--quiet");
    git("add", ".");
    git("-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "--message=Test");
  }

  find(selector: string, hasText?: string | RegExp): Locator {
    return this.page.locator(selector, { hasText });
  }

  async open(file: string): Promise<void> {
    // The first group, so that the file does not cover the panel.
    if (this.file) await this.command("View: Focus First Editor Group");
    await this.find(".explorer-folders-view").getByRole("treeitem", { name: file }).dblclick();
    await this.showing(file);
    this.file = file;
  }

  async showing(file: string): Promise<void> {
    await this.find(`.editor-instance .monaco-editor[data-uri$="/${file}"]`).waitFor();
  }

  async command(title: string): Promise<void> {
    const entry = this.find(".quick-input-list").getByText(title, { exact: true }).first();
    // A view or a webview that takes the focus late closes the palette.
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.find(".quick-input-box input").fill(`>${title}`, { timeout: 5000 });
      await entry.waitFor({ timeout: 5000 });
    }, undefined);
    await entry.click();
  }

  async reload(): Promise<void> {
    const loaded = this.page.waitForEvent("load");
    await this.command("Developer: Reload Window");
    await loaded;
  }

  async pick(label: string): Promise<void> {
    await this.find(".quick-input-list").getByText(label, { exact: true }).first().click();
  }

  /** Puts the cursor at the `|` of `context`, which is text that the open file has on disk. */
  async goTo(context: string): Promise<void> {
    const text = readFileSync(join(this.folder, this.file), "utf8");
    const found = text.indexOf(context.replace("|", ""));
    assert.ok(found >= 0, `${this.file} lacks ${context}`);
    const lines = text.slice(0, found + context.indexOf("|")).split("\n");
    const [line, column] = [lines.length, (lines.at(-1)?.length ?? 0) + 1];
    await this.page.keyboard.press("Control+g");
    await this.find(".quick-input-box input").fill(`:${line}:${column}`);
    await this.find(".quick-input-list", `line ${line}`).waitFor();
    await this.page.keyboard.press("Enter");
    await eventually(
      () => this.find('[id="status.editor.selection"]').innerText(),
      new RegExp(`Ln ${line}, Col ${column}\\b`),
    );
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Decodes whole lines of the log, from the one that starts with `start`. */
  async decodeLines(start: string, lines: number): Promise<void> {
    await this.open(LOG);
    await this.goTo(`|${start}`);
    await this.press(...Array<string>(lines).fill("Shift+ArrowDown"));
    await this.command("asnlens: Decode Selection");
  }

  async decodeFile(name: string, type: string): Promise<void> {
    await this.find(".explorer-folders-view")
      .getByRole("treeitem", { name })
      .click({ button: "right" });
    await this.page.getByRole("menuitem", { name: "Decode File" }).hover();
    await this.press("Enter");
    await this.find(".quick-input-box input[placeholder^=Decode]").fill(type);
    await this.pick(type);
  }

  /** Pins the message in the panel. */
  async pin(name: string): Promise<void> {
    await this.panel.button("Pin this message").click();
    await this.find(".quick-input-message", "A name for the pin").waitFor();
    await this.find(".quick-input-box input").fill(name);
    await this.press("Enter");
  }

  async hover(context: string, expected: RegExp): Promise<Locator> {
    await this.goTo(context);
    // A pointer over the editor would dismiss the hover.
    await this.page.mouse.move(0, 0);
    const hover = this.find(".monaco-hover:visible", expected);
    // A hover is not redrawn, and the server may not have heard of a change on disk yet.
    await eventually(async () => {
      if (await this.find(".monaco-hover:visible").count()) await this.press("Escape");
      await this.press("Control+k", "Control+i");
      await hover.waitFor({ timeout: 5000 });
    }, undefined);
    return hover;
  }

  /** The server has started once the status bar names the rules. */
  rulesItem(name: string): Locator {
    return this.find('.statusbar-item[id="asnlens.asnlens.rules"]', name);
  }
}
