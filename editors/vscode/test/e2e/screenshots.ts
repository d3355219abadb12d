// Regenerates the README's pictures from the spacecraft example.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually } from "../support/eventually";
import { Workbench } from "./workbench";

const OUT = process.env.ASNLENS_SCREENSHOTS ?? "../../docs/images";
const THEMES = { dark: "Dark Modern", light: "Light Modern" };

async function shoot(name: string, theme: string): Promise<void> {
  const settings = {
    "workbench.colorTheme": theme,
    "workbench.activityBar.location": "hidden",
    "breadcrumbs.enabled": false,
    "editor.stickyScroll.enabled": false,
    "editor.hover.above": false,
    "editor.fontSize": 12,
  };
  const code = await Workbench.start(settings, 1.5);
  const { page, panel } = code;
  const path = (what: string) => join(OUT, `${what}-${name}.png`);
  try {
    await code.open("telemetry.asn");
    await code.rulesItem("ACN").waitFor();
    await code.command("View: Toggle Primary Side Bar Visibility");
    await code.find(".codelens-decoration a:visible").first().waitFor();
    // VS Code gives a hover a quarter of the editor's height.
    await page.setViewportSize({ width: 900, height: 1500 });
    await code.find(".view-line", /7\sbits\sat\s5/).waitFor();
    const hover = await code.hover("House|keepingReport ::=", /bits/);
    const box = await hover.boundingBox();
    assert.ok(box, "the hover closed before its picture");
    const above = 186;
    const clip = { x: 8, y: box.y - above, width: 800, height: above + box.height + 8 };
    await page.screenshot({ path: path("hover"), clip });
    await code.press("Escape");

    await page.setViewportSize({ width: 1360, height: 1060 });
    await code.command("View: Toggle Primary Side Bar Visibility");
    await code.decodeLines("00000000  09 23 c4 12", 2);
    await code.pick("TelemetryPacket");
    await panel.row("apid").waitFor();
    await code.command("View: Toggle Primary Side Bar Visibility");
    await panel.byte(13).hover();
    await (await panel.box("battery")).click({ modifiers: ["Shift"] });
    await code.showing("telemetry.acn");
    await eventually(async () => (await panel.marked("selected")).rows, ["battery"]);
    await page.mouse.move(0, 0);
    await code.find(".part.editor").screenshot({ path: path("panel") });
    if (name !== "light") return;
    await shootList(code, path("list"));
    await shootChanges(code, path("changes"));
  } catch (error) {
    await page.screenshot({ path: "test-results/failure.png" });
    throw error;
  } finally {
    await code.stop();
  }
}

async function shootList(code: Workbench, path: string): Promise<void> {
  const [housekeeping, event, eclipse] = ["housekeeping", "event", "eclipse"].map((name) =>
    readFileSync(join(code.folder, `samples/tm-${name}.hex`), "utf8").replace(/\s/g, ""),
  );
  const packets = [housekeeping, eclipse, "FFFFFFFFFF", event, housekeeping, eclipse];
  writeFileSync(join(code.folder, "pass.bin"), Buffer.from(packets.join(""), "hex"));
  await code.command("View: Close All Editors");
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.decodeFile("pass.bin", "TelemetryPacket");
  // A webview takes the focus once it has loaded, which would close the palette.
  await code.panel.row("apid").waitFor();
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.page.setViewportSize({ width: 1100, height: 760 });
  await code.panel.find("#message-3 .kind").click();
  await code.panel.row("event").waitFor();
  await code.page.mouse.move(0, 0);
  await code.find(".part.editor").screenshot({ path });
}

async function shootChanges(code: Workbench, path: string): Promise<void> {
  code.commit();
  const schema = join(code.folder, "telemetry.asn");
  const changed = readFileSync(schema, "utf8")
    .replace("(0..100)", "(0..90)")
    .replace("warning, alarm }", "warning, alarm, fatal }");
  writeFileSync(schema, changed);
  await code.page.setViewportSize({ width: 1200, height: 1000 });
  await code.command("View: Close All Editors");
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.open("telemetry.asn");
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.command("asnlens: Compare with the Last Commit");
  await code.find(".part.panel .monaco-list-row", "breaks: ").click();
  await code.find(".view-line", /^Percent\s::=/).waitFor();
  await code.find(".part.panel .monaco-list-row", "Open the witness").click();
  await eventually(() => code.panel.banners(), /Decoding stopped/);
  await code.page.mouse.move(0, 0);
  await code.page.screenshot({ path, clip: { x: 0, y: 36, width: 1200, height: 780 } });
}

async function main(): Promise<void> {
  for (const [name, theme] of Object.entries(THEMES)) await shoot(name, theme);
}

void main();
