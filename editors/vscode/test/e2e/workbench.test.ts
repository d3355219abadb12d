// One user's sitting with the packed extension and its server. Each step builds on the last.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before } from "node:test";
import { eventually } from "../support/eventually";
import { stepsOf } from "./steps";
import { LOG, Workbench } from "./workbench";

const SAMPLE = "../../test-data/spacecraft/samples/tm-housekeeping";
const PACKET = readFileSync(`${SAMPLE}.hex`, "utf8").replace(/\s/g, "");

let code: Workbench;
before(async () => (code = await Workbench.start()));
after(() => code.stop());

const step = stepsOf(() => code);

const squiggles = () => code.find(".monaco-editor .squiggly-error").count();
const notifications = () => code.find(".notification-list-item-message").allInnerTexts();

step("the status bar shows the rules", async () => {
  await code.open("telemetry.asn");
  await eventually(() => code.rulesItem("ACN").count(), 1);
});

step("a typo gets a squiggle, which clears", async () => {
  await code.goTo("battery       Per|cent");
  await code.press("x");
  await eventually(squiggles, 1);
  await code.press("Backspace");
  await eventually(squiggles, 0);
});

step("hover gives sizes", async () => {
  const hover = await code.hover("housekeeping  House|keepingReport", /bits/);
  assert.match(await hover.innerText(), /\b36\b[^]*\b164\b/);
  await code.press("Escape");
});

step("go to definition crosses files", async () => {
  await code.goTo("header  Primary|Header");
  await code.press("F12");
  await code.showing("ccsds.asn");
});

step("Decode Selection reads a dump in a log, and ranks the packet first", async () => {
  await code.decodeLines("00000000  09 23 c4 12", 2);
  await eventually(
    () => code.find(".quick-input-list .label-name").first().innerText(),
    "TelemetryPacket",
  );
  await code.press("Enter");
  await eventually(() => code.panel.bytes(), PACKET);
  assert.equal(await code.panel.cell("apid", "value"), "291");
});

step("pointing highlights in both directions", async () => {
  const { panel } = code;
  await panel.row("apid").hover();
  await eventually(() => panel.marked("hovered"), {
    rows: ["apid"],
    boxes: ["00100100011"],
    bytes: ["09", "23"],
  });
  await panel.byte(14).hover();
  await eventually(() => panel.marked("hovered"), {
    rows: ["wheelSpeed"],
    boxes: ["0101000011111011"],
    bytes: ["50"],
  });
});

step("a click goes to the source", async () => {
  await (await code.panel.box("wheelSpeed")).click({ modifiers: ["Shift"] });
  await code.showing("telemetry.acn");
  await (await code.panel.box("wheelSpeed")).click();
  await code.showing("telemetry.asn");
});

step("the value copies as JSON", async () => {
  await code.panel.button("Copy").click();
  await code.panel.root.getByRole("menuitem", { name: "Value as JSON" }).click();
  const copied = async (): Promise<unknown> =>
    JSON.parse(await code.page.evaluate(() => navigator.clipboard.readText()));
  await eventually(copied, JSON.parse(readFileSync(`${SAMPLE}.json`, "utf8")));
});

step("editing a value encodes it, and a refused one is marked", async () => {
  await code.panel.editValue("battery", "64");
  await eventually(() => code.panel.bytes(), PACKET.replace("8D70", "8C00"));
  await code.panel.editValue("battery", "101");
  await eventually(() => code.panel.find(".field.faulty .label").allInnerTexts(), ["battery"]);
  assert.match(await code.panel.banners(), /100/);
});

step("editing an ACN size, unsaved, redraws the panel", async () => {
  await code.open("telemetry.acn");
  await code.goTo("Percent [encoding pos-int, size |7]");
  await code.press("Shift+ArrowRight", "9");
  await eventually(() => code.panel.cell("battery", "size"), "9");
  await eventually(() => code.panel.bytes(), PACKET.replace("8D70", "8900"));
});

step("a broken schema keeps the last good picture", async () => {
  await code.press("Shift+ArrowLeft", "5");
  await eventually(() => code.panel.banners(), /last good picture/);
  assert.equal(await code.panel.cell("battery", "size"), "9");
  await code.press("Shift+ArrowLeft", "7");
  await eventually(() => code.panel.cell("battery", "size"), "7");
  assert.equal(await code.panel.banners(), "");
});

step("editing the hex decodes it", async () => {
  await code.panel.button("Edit hex").click();
  await code.panel.find("textarea").fill(PACKET.replace("8D70", "8810"));
  await eventually(() => code.panel.cell("battery", "value"), "1");
  await code.panel.button("Close").click();
});

step("a truncated packet shows what was read and where it stopped", async () => {
  await code.decodeLines("09 23 C4 12", 1);
  await code.find(".quick-input-box input[placeholder^=Decode]").fill("TelemetryPacket");
  await code.pick("TelemetryPacket");
  await eventually(() => code.panel.banners(), /Decoding stopped at bit \d+.*in data/);
  await code.panel.find(".tree .rows").press("Home");
  await eventually(() => code.panel.cell("apid", "value"), "291");
  assert.equal(await code.panel.find(".stop").count(), 1);
});

step("left-over bytes decode as the next message", async () => {
  await code.decodeLines("00000000  09 23 c4 13", 3);
  await code.find(".quick-input-box input[placeholder^=Decode]").fill("TelemetryPacket");
  await code.pick("TelemetryPacket");
  await eventually(() => code.panel.banners(), /26 bytes left over/);
  await code.panel.button("Decode as the next message").click();
  await eventually(() => code.panel.cell("apid", "value"), "292");
  assert.match(await code.panel.cell("text", "value"), /Battery < 20%/);
});

step("Decode Clipboard offers the last choice first", async () => {
  await code.page.evaluate((text) => navigator.clipboard.writeText(text), PACKET);
  await code.open(LOG);
  await code.command("asnlens: Decode Clipboard");
  await eventually(
    () => code.find(".quick-input-list .monaco-list-row.focused").innerText(),
    /TelemetryPacket[^]*last used/,
  );
  await code.press("Enter");
  await eventually(() => code.panel.bytes(), PACKET);
});

step("a stray character is pointed at", async () => {
  await code.open(LOG);
  await code.goTo("0x10, 0x4|0");
  await code.press("Delete", "z", "Control+Alt+h");
  await eventually(notifications, /Line 12, column \d+: /);
});

step("a code lens opens a sample, and the layout of the type", async () => {
  await code.open("telemetry.asn");
  await code.goTo("|TelemetryPacket ::=");
  await code.find(".codelens-decoration a:visible", "Encode sample").first().click();
  await eventually(() => code.panel.button("Typical").getAttribute("aria-pressed"), "true");
  assert.notEqual(await code.panel.bytes(), "");
  await code.panel.button("Layout").click();
  await eventually(() => code.panel.find(".tree.of-type").count(), 1);
});

step("a hover's bound opens a message of that size", async () => {
  await code.open("telemetry.asn");
  const hover = await code.hover("House|keepingReport ::=", /bits/);
  await hover.getByText("164", { exact: true }).click();
  await eventually(() => code.panel.button("Largest").getAttribute("aria-pressed"), "true");
  assert.match(await code.panel.find(".summary").innerText(), /164 bits/);
});

step("the status bar switches the rules", async () => {
  await code.rulesItem("ACN").click();
  await code.pick("uPER");
  await eventually(() => code.rulesItem("uPER").count(), 1);
  await eventually(() => code.panel.find(".summary .tag").innerText(), "uPER");
});

/** Points the workspace at a server: a shell script, or a file that is missing. */
function useServer(name: string, script?: string): void {
  if (script) writeFileSync(join(code.folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  mkdirSync(join(code.folder, ".vscode"), { recursive: true });
  writeFileSync(
    join(code.folder, ".vscode/settings.json"),
    JSON.stringify({ "asnlens.server.path": `./${name}` }),
  );
}

step("a server that is missing, or ends at once, says what to do", async () => {
  useServer("missing");
  await eventually(notifications, /could not start.*missing.*asnlens\.server\.path/);
  await eventually(() => code.panel.banners(), /Restart Server/);
  useServer("failing", "exit 1");
  await eventually(notifications, /could not start.*failing/);
});

step("a server that dies can be restarted", async () => {
  const pid = join(code.folder, "pid");
  useServer("wrapper", `echo $$ >'${pid}'; exec server/asnlens "$@"`);
  await eventually(() => code.panel.banners(), "");
  await code.command("Notifications: Clear All Notifications");
  process.kill(Number(readFileSync(pid, "utf8")), "SIGKILL");
  await eventually(notifications, /^The asnlens server has stopped[^,]*, the log says why\.$/);
  await eventually(() => code.panel.banners(), /Restart Server/);
  await code.page.getByRole("button", { name: "Restart", exact: true }).click();
  await eventually(() => code.panel.banners(), "");
});

step("the bundled example opens outside the workspace, without errors", async () => {
  await code.command("asnlens: Open the Example");
  await code.showing("asnlens.asnlens/spacecraft/telemetry.asn");
  await code.find(".codelens-decoration a:visible", "Encode sample").first().waitFor();
  assert.equal(await squiggles(), 0);
});

step(
  "the walkthrough ticks its last step, although an ACN was edited before it began",
  async () => {
    const last = code.find(".getting-started-step", "Change the encoding");
    await last.click();
    await last.getByText("Open the ACN", { exact: true }).click();
    await code.showing("asnlens.asnlens/spacecraft/telemetry.acn");
    await code
      .find(".view-line", /Spacecraft-Telemetry/)
      .last()
      .click();
    await code.press("End", "Space");
    await last.locator(".codicon.complete").waitFor();
  },
);
