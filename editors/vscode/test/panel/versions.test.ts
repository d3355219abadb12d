import assert from "node:assert/strict";
import { layout, report, truncated } from "../support/fixtures";
import { panelTest } from "./harness";

const witness = { sender: "old", hex: "CAFE", old: "<b>`87`</b>", new: "[a](b) 43" } as const;

panelTest("a message can be pinned, even one that does not decode", async (panel) => {
  for (const picture of [report, truncated]) {
    await panel.show({ picture });
    await panel.button("Pin this message").click();
    assert.deepEqual(await panel.posted(), [{ kind: "pin" }]);
  }
});

panelTest("a layout cannot be pinned, nor a picture that is not current", async (panel) => {
  await panel.show({ picture: layout });
  assert.ok(await panel.button("Pin this message").isDisabled());
  await panel.show({ picture: report, problem: { kind: "refused", message: "No." } });
  assert.ok(await panel.button("Pin this message").isDisabled());
  await panel.button("Discard").click();
  assert.deepEqual(await panel.posted(), [{ kind: "dismiss" }]);
});

panelTest("a witness shows both readings as text, until it is left", async (panel) => {
  await panel.show({ picture: report, witness });
  assert.match(await panel.banners(), /The old version sends this/);
  assert.deepEqual(await panel.find(".readings dd").allInnerTexts(), [witness.old, witness.new]);
  assert.equal(await panel.find(".readings dd *").count(), 0);
  await panel.show({ picture: report });
  assert.equal(await panel.banners(), "");
});

panelTest("the witness of a type that is gone shows its bytes", async (panel) => {
  const problem = { kind: "unavailable", message: "Open its file." } as const;
  await panel.show({ picture: null, witness: { ...witness, isTypeGone: true }, problem });
  assert.doesNotMatch(await panel.banners(), /Open its file/);
  assert.equal(await panel.find(".readings dd").first().innerText(), "CA FE");
});

panelTest("at 320 px a long old reading leaves the new one in sight", async (panel) => {
  await panel.page.setViewportSize({ width: 320, height: 860 });
  await panel.show({ picture: report, witness: { ...witness, old: "1234, ".repeat(2000) } });
  const reading = await panel.find(".readings dd").last().boundingBox();
  const banners = await panel.find(".banners").boundingBox();
  assert.ok(reading && banners && reading.y + reading.height <= banners.y + banners.height);
  assert.equal(await panel.page.evaluate(() => document.body.scrollWidth), 320);
});
