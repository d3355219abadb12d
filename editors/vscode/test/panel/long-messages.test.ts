import assert from "node:assert/strict";
import type { Row } from "../../src/protocol";
import { eventually } from "../support/eventually";
import { huge, message, report, truncated } from "../support/fixtures";
import { panelTest, type Harness } from "./harness";

const labels = (panel: Harness) => panel.find(".field .label").allTextContents();

panelTest(
  "find opens a folded group, and filter leaves the matches with their groups",
  async (panel) => {
    await panel.show({ picture: report });
    await panel.button("Fold all").click();
    assert.equal(await panel.row("[1]").count(), 0);
    await panel.press("Control+f");
    await panel.page.keyboard.type("[1]");
    assert.deepEqual((await panel.marked("selected")).rows, ["[1]"]);
    await panel.button("Filter").click();
    assert.deepEqual((await labels(panel)).slice(1), ["temperatures", "[1]"]);
    assert.equal(await panel.find(".counter").innerText(), "1 found");
  },
);

panelTest("Enter goes through the matches among 50,000 fields", async (panel) => {
  await panel.show({ picture: huge() });
  await panel.find(".finder input").fill("[4999");
  await panel.press("Enter", "Enter", "Shift+Enter");
  assert.deepEqual((await panel.marked("selected")).rows, ["[49990]"]);
});

panelTest("a fault opens the groups that hide it", async (panel) => {
  await panel.show({ picture: report });
  await panel.button("Fold all").click();
  await panel.show({ problem: { kind: "refused", path: "temperatures[1]", message: "No." } });
  assert.equal(await panel.find(".field.faulty .label").innerText(), "[1]");
  await panel.show({ picture: truncated });
  assert.doesNotMatch(await panel.find("footer").innerText(), /Click a value/);
});

panelTest(
  "at 320 px a field 30 deep shows its name, and the footer the end of its path",
  async (panel) => {
    await panel.page.setViewportSize({ width: 320, height: 860 });
    let field: Parameters<typeof message>[1] = ["innermostField", 8, "1"];
    for (let depth = 0; depth < 30; depth++) field = [`criticalExtensions${depth}`, [field]];
    await panel.show({ picture: message("01", field) });
    await panel.find(".tree .rows").press("End");
    const label = panel.row("innermostField").locator(".label");
    assert.ok(await label.evaluate((it) => it.scrollWidth <= it.clientWidth));
    const end = await panel.find("footer bdi").evaluate((it) => it.getBoundingClientRect().right);
    assert.ok(end > 100 && end < 320, String(end));
  },
);

panelTest("Tab applies what was typed, and Ctrl+Z asks to undo it", async (panel) => {
  await panel.show({ picture: report });
  await panel.row("battery").locator(".value").click();
  await panel.press("5", "Tab", "Control+z", "Control+Shift+z");
  assert.deepEqual(await panel.posted(), [
    { kind: "edit", edit: { path: "battery", text: "5", notation: true } },
    { kind: "undo" },
    { kind: "redo" },
  ]);
});

panelTest("a refused text waits in its form while another is shown", async (panel) => {
  await panel.show({ picture: report });
  await panel.button("Edit value").click();
  await panel.find("textarea").fill("{ broken");
  await eventually(async () => (await panel.posted()).length, 1);
  await panel.show({ problem: { kind: "refused", message: "No." } });
  await panel.button("Value notation").click();
  assert.deepEqual(await panel.posted(), [{ kind: "dismiss" }]);
  await panel.show({});
  await panel.button("JSON").click();
  assert.equal(await panel.find("textarea").inputValue(), "{ broken");
});

panelTest(
  "the menu of a field posts the edit that is picked, but not the present one",
  async (panel) => {
    await panel.show({ picture: report });
    const offers = ["science", "safe"].map((text) => ({
      topic: "value" as const,
      label: text,
      isOn: text === "science",
      edit: { path: "mode", text },
    }));
    for (const keys of [["Enter"], ["ArrowDown", "Enter"]]) {
      await panel.row("mode").click({ button: "right" });
      await panel.receive({ kind: "offers", path: "mode", offers });
      await panel.press(...keys);
    }
    const asked = { kind: "offers", path: "mode" };
    assert.deepEqual(await panel.posted(), [asked, asked, { kind: "edit", edit: offers[1]?.edit }]);
  },
);

panelTest(
  "a list asks for the rows in sight, and drops those of an earlier reading",
  async (panel) => {
    const rows: Row[] = [
      { number: 1, place: "line 1", type: "<i>ping", verdict: "bad", reason: "No.", bytes: 2 },
    ];
    await panel.receive({
      kind: "list",
      generation: 2,
      total: 100_000,
      notes: [],
      settings: { reading: {} },
      keepGoing: false,
    });
    await eventually(() => panel.posted(), [{ kind: "rows", from: 0, count: 100 }]);
    await panel.receive({ kind: "rows", generation: 1, from: 0, rows });
    assert.equal(await panel.find(".message.bad").count(), 0);
    await panel.receive({ kind: "rows", generation: 2, from: 0, rows });
    assert.equal(await panel.find(".message.bad .kind").innerText(), "<i>ping");
    await panel.find(".messages .rows").press("End");
    assert.deepEqual(await panel.posted(), [
      { kind: "rows", from: 99_900, count: 100 },
      { kind: "selectRow", index: 99_999 },
    ]);
  },
);

panelTest("Ctrl+F works while a value is open, and the arrows stay in the value", async (panel) => {
  await panel.show({ picture: report });
  await panel.row("battery").locator(".value").click();
  await panel.press("ArrowDown");
  assert.deepEqual((await panel.marked("selected")).rows, ["battery"]);
  await panel.press("Control+f", "x");
  assert.equal(await panel.find(".finder input").inputValue(), "x");
  assert.deepEqual(await panel.posted(), []);
});

panelTest(
  "a small window scrolls, and leaves the tree and the diagram some rows",
  async (panel) => {
    await panel.page.setViewportSize({ width: 320, height: 600 });
    await panel.show({ picture: report, problem: { kind: "refused", message: "No." } });
    await panel.button("Edit value").click();
    for (const pane of ["tree", "diagram"]) {
      const height = await panel.find(`.${pane} .rows`).evaluate((it) => it.clientHeight);
      assert.ok(height >= 37, `${pane}: ${height}`);
    }
  },
);

panelTest("the octets of a string with a tag rank the types of its contents", async (panel) => {
  const picture = message("0402CAFE", ["Wrapped", []]);
  picture.definitions.push({ role: "tag" }, { role: "value" });
  picture.fields = [
    [-1, 0, 0, 32, "", ""],
    [0, 1, 0, 16, "", "[UNIVERSAL 4]"],
    [0, 2, 16, 16, "", "'CAFE'H"],
  ];
  await panel.show({ picture });
  await panel.row("Wrapped").click({ button: "right" });
  await panel.receive({ kind: "offers", offers: [], place: "Wrapped", path: "" });
  await panel.find(".field-menu").getByText("Decode its contents as…").click();
  assert.deepEqual((await panel.posted()).at(-1), {
    kind: "pickContents",
    place: "Wrapped",
    hex: "CAFE",
  });
});
