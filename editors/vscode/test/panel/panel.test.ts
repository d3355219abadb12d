import assert from "node:assert/strict";
import { eventually } from "../support/eventually";
import {
  huge,
  layout,
  location,
  message,
  report,
  truncated,
  withLeftOver,
} from "../support/fixtures";
import { panelTest } from "./harness";

const BATTERY = { rows: ["battery"], boxes: ["1010111"], bytes: ["8D", "70"] };

panelTest("pointing at a row, a box or a byte marks the other two", async (panel) => {
  await panel.show({ picture: report });
  await panel.row("battery").hover();
  assert.deepEqual(await panel.marked("hovered"), BATTERY);
  await panel.byte(0).hover();
  assert.deepEqual(await panel.marked("hovered"), {
    rows: ["mode", "heaterOn", "hasSunAngle", "battery"],
    boxes: ["100", "0", "1", "1010111"],
    bytes: ["8D"],
  });
  await (await panel.box("battery")).hover();
  assert.deepEqual(await panel.marked("hovered"), BATTERY);
});

panelTest(
  "a click goes to the ASN.1; with Shift, or for an inserted field, to the ACN",
  async (panel) => {
    await panel.show({ picture: report });
    await panel.row("battery").locator(".label").click();
    await (await panel.box("battery")).click({ modifiers: ["Shift"] });
    await panel.byte(8).click();
    const places = [
      location("file:///a.asn", 4),
      location("file:///a.acn", 4),
      location("file:///a.acn", 8),
    ];
    assert.deepEqual(
      await panel.posted(),
      places.map((location) => ({ kind: "reveal", location })),
    );
  },
);

panelTest("a field wraps over rows of 8, 16 or 32 bits", async (panel) => {
  await panel.show({ picture: report });
  for (const [bits, parts] of Object.entries({ 8: 4, 16: 2, 32: 1 })) {
    await panel.button(bits).click();
    await panel.row("sunAngle").hover();
    await eventually(async () => (await panel.marked("hovered")).boxes.length, parts);
  }
});

panelTest("a failed decode shows what was read, the bit and the reason", async (panel) => {
  await panel.show({ picture: truncated });
  assert.match(await panel.banners(), /bit 32 \(byte 4\), in sunAngle\s+sunAngle needs 32 bits/);
  assert.equal(await panel.cell("wheelSpeed", "value"), "-1200");
  assert.equal(await panel.cell("unread", "size"), "16");
  assert.equal(await panel.find(".byte.faulty").innerText(), "42");
  assert.equal(await panel.find(".stop").count(), 1);
  assert.equal(await panel.find(".editable").count(), 0);
});

panelTest("left-over bytes are shown and offered as the next message", async (panel) => {
  await panel.show({ picture: withLeftOver });
  assert.deepEqual(await panel.find(".byte.outside").allInnerTexts(), ["CA", "FE"]);
  await panel.button("Decode as the next message").click();
  assert.deepEqual(await panel.posted(), [{ kind: "next" }]);
});

panelTest(
  "a refused value is marked at its field, and comes back for correction",
  async (panel) => {
    await panel.show({ picture: report });
    await panel.editValue("[1]", "9999");
    assert.deepEqual(await panel.posted(), [
      { kind: "edit", edit: { path: "temperatures[1]", text: "9999", notation: true } },
    ]);
    await panel.show({
      problem: { kind: "refused", path: "temperatures[1]", message: "Too hot." },
    });
    assert.equal(await panel.find(".field.faulty .label").innerText(), "[1]");
    await panel.press("F2");
    assert.equal(await panel.find(".value-input").inputValue(), "9999");
  },
);

panelTest(
  "typed hex is sent, kept as typed, and a stray character is pointed at",
  async (panel) => {
    await panel.show({ picture: report });
    await panel.button("Edit hex").click();
    await panel.find("textarea").fill("8d 7g");
    await eventually(() => panel.posted(), [{ kind: "hex", text: "8d 7g" }]);
    await panel.show({
      problem: { kind: "badHex", text: "8d 7g", start: 4, end: 5, message: "Not hex." },
    });
    assert.equal(await panel.find(".banner mark").innerText(), "g");
    assert.equal(await panel.find("textarea").inputValue(), "8d 7g");
  },
);

panelTest(
  "a broken schema keeps the picture; a redraw keeps selection and folds",
  async (panel) => {
    await panel.show({ picture: report });
    await panel.row("temperatures").locator(".twisty").click();
    await (await panel.box("battery")).click();
    await panel.show({ problem: { kind: "unavailable", message: "Unknown type." } });
    assert.match(await panel.banners(), /last good picture\s+Unknown type/);
    assert.equal(await panel.cell("battery", "value"), "87");
    await panel.show({ picture: withLeftOver });
    assert.deepEqual(await panel.marked("selected"), BATTERY);
    assert.equal(await panel.row("[0]").count(), 0);
  },
);

panelTest("everything works by keyboard", async (panel) => {
  await panel.show({ picture: report });
  await panel.find(".tree .rows").focus();
  await panel.press("End", "ArrowLeft", "ArrowLeft");
  assert.equal(await panel.row("temperatures").getAttribute("aria-expanded"), "false");
  await panel.press("Home", "ArrowRight", "ArrowDown", "ArrowDown", "ArrowDown");
  assert.deepEqual(await panel.marked("selected"), BATTERY);
  await panel.press("Enter", "F2", "5", "Enter", "F2", "6", "Escape");
  assert.deepEqual(await panel.posted(), [
    { kind: "reveal", location: location("file:///a.asn", 4) },
    { kind: "edit", edit: { path: "battery", text: "5", notation: true } },
  ]);

  // Past the title of the diagram and its three widths.
  await panel.press("Tab", "Tab", "Tab", "Tab", "Tab", "ArrowDown");
  assert.deepEqual((await panel.marked("selected")).rows, ["sunAngle"]);
  await panel.press("Tab", "Tab", "ArrowLeft");
  assert.deepEqual((await panel.marked("selected")).bytes, ["FB"]);

  await panel.button("Copy").focus();
  await panel.press("Enter", "ArrowDown", "Enter");
  assert.deepEqual(await panel.posted(), [{ kind: "copy", text: "{ battery 87 }" }]);
});

panelTest("of 50,000 fields only the visible ones are drawn", async (panel) => {
  await panel.show({ picture: huge() });
  assert.ok((await panel.find("*").count()) < 3000);
  await panel.find(".tree .rows").focus();
  await panel.press("End");
  assert.deepEqual(await panel.marked("selected"), {
    rows: ["[49999]"],
    boxes: ["1011111001"],
    bytes: ["F2", "F9"],
  });
  assert.ok((await panel.find("*").count()) < 3000);
  await panel.find(".hex .rows").evaluate((rows) => (rows.scrollTop = 0));
  await panel.byte(0).hover();
  await eventually(async () => (await panel.marked("hovered")).rows, ["[0]"]);
});

panelTest("markup in a string, a comment or an error stays text", async (panel) => {
  const markup = "<img src=x><i>hi</i>";
  const picture = message("00", ["Note", [["text", 8, markup]]]);
  picture.definitions = picture.definitions.map((definition) => ({
    ...definition,
    comment: markup,
  }));
  await panel.show({ picture, problem: { kind: "unavailable", message: markup } });
  await panel.row("text").hover();
  assert.equal(await panel.cell("text", "value"), markup);
  assert.ok((await panel.find("footer .muted").innerText()).endsWith(markup));
  assert.ok((await panel.banners()).endsWith(markup));
  assert.equal(await panel.find("img, i").count(), 0);
});

panelTest("the layout of a type draws the alternative that is selected", async (panel) => {
  await panel.show({ picture: layout, preset: "layout" });
  assert.match(await panel.find(".summary").innerText(), /4\.\.2e18 bytes/);
  assert.deepEqual(await panel.find(".occurs").allInnerTexts(), [
    "alternative",
    "optional",
    "repeated",
    "alternative",
  ]);
  assert.match(await panel.find(".diagram .rows").innerText(), /battery/);
  await panel.row("Frame").hover();
  assert.match(await panel.find("footer .muted").innerText(), /32\.\.18446744073709551617 bits/);
  await panel.row("event").click();
  assert.match(
    await panel.find(".diagram .rows").innerText(),
    /kind\s+8 bits\s+severity\s+8 bits\s+text[^]*16\.\.∞ bits/,
  );
});

panelTest("a verified checksum is marked, and its details say of what", async (panel) => {
  const picture = message("0101", [
    "Frame",
    [
      ["data", 8, "1"],
      ["check", 8, "1"],
    ],
  ]);
  picture.definitions[2] = { role: "value", name: "check", verified: "the sum up to `check`" };
  await panel.show({ picture });
  assert.deepEqual(await panel.find(".field:has(.tag) .label").allTextContents(), ["check"]);
  await panel.row("check").hover();
  assert.match(await panel.find("footer").innerText(), /verified: the sum up to check/);
});
