import assert from "node:assert/strict";
import { test } from "node:test";
import { cArray, initials, rustArray, spacedHex } from "../../src/webview/format";
import { messageModel } from "../../src/webview/model/message";
import type { Model } from "../../src/webview/model/model";
import { sketchModel } from "../../src/webview/model/sketch";
import { layout, message, report } from "../support/fixtures";

const leaves = (model: Model) =>
  model.leaves.map(({ label, offset, bits }) => `${label} ${offset}+${bits}`);

test("the bits after a message belong to padding and left-over bytes", () => {
  const model = messageModel(
    message("A0FFFF", [
      "T",
      [
        ["a", 3, "5"],
        ["empty", 0, "NULL"],
      ],
    ]),
  );
  assert.deepEqual(leaves(model), ["a 0+3", "padding 3+5", "left over 8+16"]);
});

test("a path finds its field, else the one around it", () => {
  const model = messageModel(report);
  const found = ["temperatures[2]", "temperatures[20]", "batteryLow"].map(
    (path) => model.nearest(path)?.label,
  );
  assert.deepEqual(found, ["[2]", "temperatures", "HousekeepingReport"]);
});

test("a path prefers the value to its presence bit", () => {
  const model = messageModel(
    message("FF", [
      "T",
      [
        ["a", 1, "1", "presence"],
        ["a", 7, "127"],
      ],
    ]),
  );
  assert.equal(model.nearest("a")?.role, "value");
});

test("a sketch draws one alternative, and knows where its offsets stop being true", () => {
  const model = sketchModel(layout);
  assert.deepEqual(leaves(model), [
    "kind 0+8",
    "hasSunAngle 8+1",
    "battery 9+7",
    "sunAngle 16+32",
    "Temperature 48+12",
  ]);
  assert.equal(model.exactBits, 48);
  assert.deepEqual(leaves(sketchModel(layout, 10)), ["kind 0+8", "severity 8+8", "text 16+48"]);
});

test("bytes copy as hex and as arrays", () => {
  assert.equal(spacedHex("AB".repeat(17)), `${"AB ".repeat(15)}AB\nAB`);
  assert.equal(cArray("01FF"), "const uint8_t message[2] = {\n    0x01, 0xFF,\n};");
  assert.equal(rustArray("01FF"), "const MESSAGE: [u8; 2] = [\n    0x01, 0xFF,\n];");
});

test("a narrow box is named by initials", () => {
  assert.deepEqual(["hasSunAngle", "packet-type", "crc16"].map(initials), ["HSA", "PT", "C16"]);
});
