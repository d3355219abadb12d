// Pins and the comparison with the last commit, on schemas with imports. Each step builds on the last.

import assert from "node:assert/strict";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before } from "node:test";
import { eventually } from "../support/eventually";
import { stepsOf } from "./steps";
import { Workbench } from "./workbench";

const PINS = "telemetry.vectors.jsonl";
const NAME = "$(bug) **in** [sunlight](command:x)";
const sample = (name: string) =>
  readFileSync(`../../test-data/spacecraft/samples/${name}.hex`, "utf8").replace(/\s/g, "");
const [HOUSEKEEPING, EVENT] = [sample("tm-housekeeping"), sample("tm-event")];

let code: Workbench;
before(async () => {
  code = await Workbench.start();
  // This value would get a warning of its own when its range is narrowed.
  replace("telemetry.asn", "battery 87", "battery 7");
});
after(() => code.stop());
const step = stepsOf(() => code);

const read = (file: string) => readFileSync(join(code.folder, file), "utf8");
const notifications = () => code.find(".notification-list-item-message").allInnerTexts();
const warnings = () => code.find(".monaco-editor .squiggly-warning").count();
const testRow = (text: string) => code.find(".test-explorer .monaco-list-row", text);
const changeRow = (text: string | RegExp) => code.find(".part.panel .monaco-list-row", text);

function replace(file: string, from: string, to: string): void {
  assert.ok(read(file).includes(from), `${file} lacks ${from}`);
  writeFileSync(join(code.folder, file), read(file).replace(from, to));
}

function pinned(member: "name" | "hex"): unknown[] {
  const lines = read(PINS).trimEnd().split("\n");
  return lines.map((line) => (JSON.parse(line) as Record<string, unknown>)[member]);
}

async function verdictOf(text: string): Promise<string | undefined> {
  const classes = await testRow(text).locator(".computed-state").getAttribute("class");
  return /codicon-testing-(\w+)-icon/.exec(classes ?? "")?.[1];
}

async function showHex(hex: string): Promise<void> {
  await code.panel.button("Edit hex").click();
  await code.panel.find("textarea").fill(hex);
  await eventually(() => code.panel.bytes(), hex);
  await code.panel.button("Close").click();
}

async function compare(): Promise<void> {
  await code.command("Notifications: Clear All Notifications");
  await code.command("asnlens: Compare with the Last Commit");
}

step("the first pin makes the file", async () => {
  await code.open("telemetry.asn");
  await code.decodeLines("00000000  09 23 c4 12", 2);
  await code.pick("TelemetryPacket");
  await code.pin("first");
  await eventually(() => pinned("name"), ["first"]);
});

step("a file that was deleted starts anew, and left-over bytes are not pinned", async () => {
  rmSync(join(code.folder, PINS));
  await showHex(`${HOUSEKEEPING}CAFE`);
  await code.pin(NAME);
  await eventually(() => pinned("name"), [NAME]);
  assert.deepEqual(pinned("hex"), [HOUSEKEEPING]);
});

step("a pin follows what was typed in the file, which lacks its final line break", async () => {
  await code.open(PINS);
  await code.press("Control+End", "Backspace");
  await code.goTo("$(bug)| ");
  await code.press("!");
  await showHex(EVENT);
  await code.pin("event");
  await eventually(() => pinned("name"), [NAME.replace(" ", "! "), "event"]);
});

step("a message that does not decode is pinned too, without a name", async () => {
  await showHex("FF");
  await code.pin("");
  await eventually(() => pinned("hex"), [HOUSEKEEPING, EVENT, "FF"]);
  assert.equal(pinned("name")[2], undefined);
});

step("the Test Explorer shows the pins, with their names as text", async () => {
  await code.open("telemetry.asn");
  await code.command("Testing: Focus on Test Explorer View");
  await testRow(PINS).locator(".monaco-tl-twistie.collapsed").click();
  await eventually(() => verdictOf("sunlight"), "passed");
  const label = testRow("sunlight").locator(".label");
  assert.match(await label.innerText(), /^\$\u2060\(bug\)! \*\*in\*\* \[sunlight\]\(command:x\)/);
  assert.equal(await label.locator(".codicon, a").count(), 0);
});

step("an edit breaks a pin as it is typed, and nothing opens over the text", async () => {
  await code.command("View: Focus First Editor Group");
  await code.goTo("INTEGER (0..|100)");
  await code.press("Delete", "Delete", "8");
  await eventually(warnings, 1);
  await eventually(() => verdictOf("sunlight"), "failed");
  await eventually(() => verdictOf("event"), "passed");
  await code.find(".test-error-content-widget", /87/).waitFor();
  assert.equal(await code.find(".peekview-widget").count(), 0);
  await code.hover("bat|tery       Percent", /sunlight[^]*broken-pin/);
  await code.press("Escape");
  assert.match(read("telemetry.asn"), /\(0\.\.100\)/);
});

step("mending it clears the diagnostic and the failure", async () => {
  await code.goTo("INTEGER (0..|100)");
  await code.press("Delete", "1", "0");
  await eventually(warnings, 0);
  await eventually(() => verdictOf("sunlight"), "passed");
  await code.press("Control+s");
});

step("a run shows a failure at its field in an imported module, and can be repeated", async () => {
  replace("ccsds.acn", "size 14]", "size 15]");
  await eventually(() => verdictOf("event"), "failed");
  await testRow("event").hover();
  await testRow("event").getByRole("button", { name: "Run Test" }).click();
  await eventually(() => code.find(".result-summary").innerText(), /^0\/1\b/);
  await testRow("event").locator(".computed-state").click();
  await code.find('.monaco-editor[data-uri*="/ccsds."] .peekview-title', /sequenceCount/).waitFor();
  await code.press("Escape");

  replace("ccsds.acn", "size 15]", "size 14]");
  await eventually(() => verdictOf("event"), "passed");
  await code.command("Test: Run All Tests");
  await eventually(() => code.find(".result-summary").innerText(), /^3\/3\b/);
});

step("a pin opens in the panel", async () => {
  await testRow("event").hover();
  await testRow("event").getByRole("button", { name: "Open in the Panel" }).click();
  await eventually(() => code.panel.bytes(), EVENT);
});

step("a line that another program has added is kept", async () => {
  const line = { name: "outside", type: "Ccsds.Direction", value: "telemetry", hex: "00" };
  appendFileSync(join(code.folder, PINS), `${JSON.stringify(line)}\n`);
  await eventually(() => verdictOf("outside"), "passed");
  await code.pin("last");
  await eventually(() => pinned("name").slice(3), ["outside", "last"]);
});

step("a bad line is an error, and a deleted file leaves the tree", async () => {
  writeFileSync(join(code.folder, PINS), `${read(PINS)}{ oops\n`);
  await eventually(() => verdictOf("line 6"), "error");
  rmSync(join(code.folder, PINS));
  await eventually(() => testRow(PINS).count(), 0);
});

step("without a commit, the comparison says why it cannot be made", async () => {
  await compare();
  await eventually(notifications, /Nothing was compared: .*git/);
  code.commit();
  await compare();
  await code.find(".part.panel .message", "No change was found").waitFor();
});

step("it reads the disk, and so refuses an unsaved schema", async () => {
  await code.command("View: Show Explorer");
  await code.open("ccsds.asn");
  await code.goTo("INTEGER (0..|2047)");
  await code.press("Shift+ArrowRight", "1");
  await compare();
  await eventually(notifications, /Save the schemas first/);
});

step("a schema with an error is not compared", async () => {
  replace("telemetry.asn", "battery       Percent", "battery       Percnt");
  await code.command("File: Save");
  await eventually(() => read("ccsds.asn"), /0\.\.1047/);
  await compare();
  await eventually(notifications, /Nothing was compared: .*Percnt/);
});

step("a narrowed range breaks, and a wider one in the same bits does not", async () => {
  replace("telemetry.asn", "Percnt", "Percent");
  replace("telemetry.asn", "(0..100)", "(0..120)");
  await compare();
  await changeRow(/ApplicationId.*breaks: /).waitFor();
  await changeRow(/Percent.*compatible: /).waitFor();
  await changeRow(/^Old to new./).waitFor();
  await changeRow(/^New to old./).waitFor();
  await changeRow(/^Reaches.*TelemetryPacket/).waitFor();
});

step("a change leads to its place", async () => {
  await changeRow(/Percent.*compatible: /).click();
  await code.showing("telemetry.asn");
  const line = read("telemetry.asn")
    .split("\n")
    .findIndex((text) => text.startsWith("Percent"));
  await code.command("View: Focus First Editor Group");
  const position = () => code.find('[id="status.editor.selection"]').innerText();
  await eventually(position, new RegExp(`Ln ${line + 1},`));
});

step("its witness opens in the panel, and is still there after a reload", async () => {
  const bothReadings = /old version sends[^]*Old[^]*1048[^]*New[^]*1047[^]*Decoding stopped/;
  await changeRow("Open the witness").click();
  await eventually(() => code.panel.banners(), bothReadings);
  await code.reload();
  await eventually(() => code.panel.banners(), bothReadings);
});
