// Lists, forms, undo and reload, on a schema with imports and parameters. Each step builds on the last.

import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before } from "node:test";
import { eventually } from "../support/eventually";
import { stepsOf } from "./steps";
import { Workbench } from "./workbench";

const SCHEMA = `Frames DEFINITIONS AUTOMATIC TAGS ::= BEGIN
IMPORTS ApplicationId FROM Ccsds;
Frame { Body } ::= SEQUENCE {
  apid ApplicationId,
  body Body
}
Ping ::= Frame { NULL }
Order ::= Frame { CHOICE { stop NULL, turn INTEGER (0..15), raw OCTET STRING (SIZE (1..2)) } }
Form ::= SEQUENCE {
  flags BIT STRING { ack(0), retry(1) } (SIZE (2)),
  source ApplicationId OPTIONAL,
  items SEQUENCE (SIZE (0..3)) OF INTEGER (0..7),
  blob OCTET STRING (SIZE (2))
}
Pair ::= SEQUENCE { high INTEGER (0..255), low INTEGER (0..255) }
END
`;
const sample = (name: string) =>
  readFileSync(`../../test-data/spacecraft/samples/${name}.hex`, "utf8").replace(/\s/g, "");
const [HOUSEKEEPING, EVENT] = [sample("tm-housekeeping"), sample("tm-event")];

let code: Workbench;
before(async () => {
  code = await Workbench.start();
  writeFileSync(join(code.folder, "frames.asn"), SCHEMA);
  writeFileSync(
    join(code.folder, "pass.bin"),
    Buffer.from(`${HOUSEKEEPING}FFFFFF${EVENT}${HOUSEKEEPING}`, "hex"),
  );
});
after(() => code.stop());
const step = stepsOf(() => code);

const column = (name: string) => code.panel.find(`.messages .rows .${name}`).allInnerTexts();

async function pickAt(field: string, label: string | RegExp): Promise<void> {
  await code.panel.row(field).click({ button: "right" });
  await code.panel.find(".field-menu button").getByText(label).click();
}

step("a member of a parameterised type lists its instances", async () => {
  await code.open("frames.asn");
  const hover = await code.hover("bo|dy Body", /depends on the parameter Body/);
  assert.match(await hover.innerText(), /Order[^]*Ping/);
  await code.press("Escape");
});

step("its lens asks which instance", async () => {
  await code.find(".codelens-decoration a:visible", "Encode sample…").click();
  await code.pick("Order");
  await code.panel.editValue("apid", "0x123");
  await eventually(() => code.panel.cell("apid", "value"), "291");
});

step("an alternative is picked from a menu, and undone", async () => {
  await pickAt("body", "stop");
  await eventually(() => code.panel.bytes(), "2460");
  await pickAt("stop", "turn");
  await eventually(() => code.panel.bytes(), "246800");
  await code.press("Control+z");
  await eventually(() => code.panel.bytes(), "2460");
  await code.panel.button("Redo").click();
  await eventually(() => code.panel.bytes(), "246800");
});

step("a sample does not discard the message, nor does a reload", async () => {
  await code.panel.button("Layout").click();
  await code.panel.find(".tree.of-type").waitFor();
  await code.panel.button("Message").click();
  await eventually(() => code.panel.bytes(), "246800");
  await code.reload();
  await eventually(() => code.panel.bytes(), "246800");
});

step("the rules change for this message alone", async () => {
  await code.panel.find(".summary .tag").click();
  await code.pick("DER");
  await eventually(() => code.panel.bytes(), "300980020123A103810100");
});

step("a second panel opens beside the first", async () => {
  await code.panel.button("New panel").click();
  await eventually(() => code.find(".tab", "Order").count(), 2);
  await code.command("View: Close All Editors");
});

step("a bit and a member are ticked, and an element is added and removed", async () => {
  await code.command("asnlens: Show Layout of a Type");
  await code.find(".quick-input-box input[placeholder^=Choose]").fill("Form");
  await code.pick("Form");
  await code.panel.button("Smallest").click();
  await eventually(() => code.panel.bytes(), "000000");
  await pickAt("flags", "retry");
  await eventually(() => code.panel.bytes(), "200000");
  await pickAt("items", /^Add/);
  await eventually(() => code.panel.bytes(), "280000");
  await pickAt("Form", "source");
  await eventually(() => code.panel.bytes(), "A001000000");
  await pickAt("[0]", /^Remove/);
  await eventually(() => code.panel.bytes(), "A0000000");
});

step("the contents of a string open in place", async () => {
  await code.panel.editValue("blob", "CAFE");
  await eventually(() => code.panel.bytes(), "A000CAFE");
  await pickAt("blob", "Decode its contents as…");
  await code.find(".quick-input-box input[placeholder^=What]").fill("Pair");
  await code.pick("Pair");
  await eventually(() => code.panel.cell("low", "value"), "254");
  await code.command("View: Close All Editors");
});

step("a recording opens from the explorer, with its damage as a row", async () => {
  await code.decodeFile("pass.bin", "TelemetryPacket");
  await eventually(() => column("length"), ["25", "3", "26", "25"]);
  await eventually(() => code.panel.bytes(), HOUSEKEEPING);
  await code.panel.find(".message bdi:text-is('event')").click();
  await eventually(() => code.panel.bytes(), EVENT);
});

step("the filter and the type are remembered", async () => {
  await code.panel.find(".messages .title input").fill("header.apid=291");
  await code.press("Enter");
  await eventually(() => column("number"), ["1", "4"]);
  await code.reload();
  await eventually(() => column("number"), ["1", "4"]);
  await code.panel.find(".messages .title input").fill("");
  await code.press("Enter");
  await eventually(() => column("number"), ["1", "2", "3", "4"]);
});

step("a change of the schema reads it again", async () => {
  for (const name of ["telemetry.asn", "telemetry.acn"]) {
    const file = join(code.folder, name);
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(/\bevent\b/g, "alert"));
  }
  await eventually(async () => (await column("kind"))[2], "alert");
});

step("two messages are compared field by field", async () => {
  await code.panel.find("#message-2").click({ modifiers: ["Control"] });
  await code.panel.button("Compare").click();
  await code
    .find(".monaco-diff-editor .view-line", /header\.apid\s=\s292/)
    .first()
    .waitFor();
});

step("several lines of a log give a list", async () => {
  writeFileSync(join(code.folder, "rx.log"), `[10:42:01] ${EVENT}\n[10:42:02] ${HOUSEKEEPING}\n`);
  await code.command("View: Close All Editors");
  await code.open("rx.log");
  await code.press("Control+a");
  await code.command("asnlens: Decode Selection");
  await code.pick("TelemetryPacket");
  await eventually(() => column("length"), ["26", "25"]);
});

step("the interface document is generated", async () => {
  await code.open("frames.asn");
  await code.command("asnlens: Generate the Interface Document");
  await code.find(".quick-input-message", "The file to write").waitFor();
  await code.press("Enter");
  await eventually(() => existsSync(join(code.folder, "icd.html")), true);
});

step("Rust is generated", async () => {
  await code.command("asnlens: Generate Rust");
  await code.find(".quick-input-message", "The folder to write").waitFor();
  await code.press("Enter");
  await eventually(() => existsSync(join(code.folder, "generated/types.rs")), true);
});
