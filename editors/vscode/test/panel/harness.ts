import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { page as html } from "../../src/host/page";
import type { FromPanel, PanelState, ToPanel } from "../../src/panel-messages";
import { launchChromium } from "../support/chromium";
import { PanelParts } from "../support/panel";

const ORIGIN = "http://127.0.0.1";
const browser = launchChromium();
after(async () => (await browser).close());

/** The built webview under its real security policy, with the test in the extension's place. */
export class Harness extends PanelParts {
  constructor(readonly page: Page) {
    super(page);
  }

  show(state: Omit<PanelState, "type">): Promise<void> {
    return this.receive({ type: "Module.Type", ...state });
  }

  async receive(message: ToPanel): Promise<void> {
    await this.page.evaluate(
      (json) => dispatchEvent(new MessageEvent("message", { data: json })),
      JSON.stringify(message),
    );
  }

  /** The messages sent to the extension since the last call. */
  posted(): Promise<FromPanel[]> {
    return this.page.evaluate("posted.splice(0)");
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }
}

export function panelTest(name: string, run: (panel: Harness) => Promise<void>): void {
  test(name, async () => {
    const page = await (await browser).newPage({ viewport: { width: 680, height: 860 } });
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (line) => line.type() === "error" && errors.push(line.text()));
    await page.route("**/panel.*", (route) =>
      route.fulfill({ path: `dist${new URL(route.request().url()).pathname}` }),
    );
    await page.route(`${ORIGIN}/`, (route) =>
      route.fulfill({ contentType: "text/html", body: html(ORIGIN, "panel.js", "panel.css") }),
    );
    await page.addInitScript(
      "posted = []; acquireVsCodeApi = () => ({ postMessage: (m) => posted.push(m) })",
    );
    await page.goto(ORIGIN);
    const panel = new Harness(page);
    assert.deepEqual(await panel.posted(), [{ kind: "ready" }]);
    await run(panel);
    assert.deepEqual(errors, []);
    await page.close();
  });
}
