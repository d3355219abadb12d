import assert from "node:assert/strict";
import { test } from "node:test";
import { Session } from "../../src/host/session";
import type { PanelState } from "../../src/panel-messages";
import type { Send } from "../../src/protocol";
import { layout, report, REPORT_HEX, withLeftOver } from "../support/fixtures";

const type = { name: "M.T", uri: "file:///m.asn" };

/** A session whose server gives these answers in turn. */
function scripted(...answers: unknown[]) {
  const requests: unknown[] = [];
  const states: PanelState[] = [];
  const send = (method: string, params: unknown) => {
    requests.push([method, params]);
    const answer = answers.shift();
    return answer instanceof Error ? Promise.reject(answer) : Promise.resolve(answer);
  };
  return { session: new Session(send as Send, (state) => states.push(state)), requests, states };
}

test("without a message it shows the layout of the type", async () => {
  const { session, requests, states } = scripted(layout);
  await session.open({ type });
  assert.deepEqual(requests, [["asnlens/layout", { type }]]);
  assert.equal(states[0]?.preset, "layout");
});

test("a broken schema or a dead server keeps the picture until it recovers", async () => {
  const broken = { kind: "unavailable", message: "broken" };
  const { session, states } = scripted(report, broken, new Error("gone"), report);
  await session.open({ type, hex: REPORT_HEX });
  for (let turn = 0; turn < 3; turn++) await session.refresh();
  assert.deepEqual(
    states.map(({ picture, problem }) => [picture?.kind, problem?.message]),
    [
      ["message", undefined],
      [undefined, "broken"],
      [undefined, "gone"],
      ["message", undefined],
    ],
  );
});

test("another type never shows the picture of the one before", async () => {
  const { session, states } = scripted(report, { kind: "unavailable", message: "broken" });
  await session.open({ type, hex: REPORT_HEX });
  await session.open({ type: { name: "M.U" } });
  assert.equal(states[1]?.picture, null);
});

test("after an edit the value is what a schema change keeps, and left-over bytes stay", async () => {
  const edited = { ...report, json: "edited" };
  const { session, requests } = scripted(withLeftOver, edited, edited, report);
  const edit = { path: "battery", text: "5" };
  await session.open({ type, hex: withLeftOver.hex });
  await session.act({ kind: "edit", edit });
  await session.refresh();
  await session.act({ kind: "next" });
  assert.deepEqual(requests.slice(1), [
    ["asnlens/encode", { type, value: report.json, edit }],
    ["asnlens/encode", { type, value: "edited" }],
    ["asnlens/decode", { type, hex: "CAFE" }],
  ]);
});

test("a refused edit is put at its field and changes nothing", async () => {
  const { session, requests, states } = scripted(
    report,
    { kind: "refused", message: "no" },
    report,
  );
  await session.open({ type, hex: REPORT_HEX });
  await session.act({ kind: "edit", edit: { path: "battery", text: "x" } });
  await session.refresh();
  assert.deepEqual(states[1]?.problem, { kind: "refused", message: "no", path: "battery" });
  assert.deepEqual(requests[2], requests[0]);
});

test("a burst of schema changes costs one request", async () => {
  const { session, requests } = scripted(layout, layout);
  await Promise.all([
    session.open({ type }),
    session.refresh(),
    session.refresh(),
    session.refresh(),
  ]);
  assert.equal(requests.length, 2);
});

test("a reloaded webview gets the picture again", async () => {
  const { session, states } = scripted(layout);
  await session.open({ type });
  await session.replay();
  assert.equal(states[1]?.picture, layout);
});

test("undo and redo go through edits and presets, and the message outlives a sample", async () => {
  const edited = { ...report, json: "edited" };
  const { session, requests, states } = scripted(report, edited, ...Array<unknown>(5).fill(report));
  await session.open({ type, hex: REPORT_HEX });
  await session.act({ kind: "edit", edit: { path: "battery", text: "5" } });
  for (const kind of ["undo", "redo"] as const) await session.act({ kind });
  for (const preset of ["typical", "message"] as const)
    await session.act({ kind: "preset", preset });
  const own = ["asnlens/encode", { type, value: "edited" }];
  assert.deepEqual(requests.slice(2), [
    requests[0],
    own,
    ["asnlens/encode", { type, sample: "typical" }],
    own,
  ]);
  assert.deepEqual(
    states.slice(0, 3).map(({ canUndo, canRedo }) => [canUndo, canRedo]),
    [
      [false, false],
      [true, false],
      [false, true],
    ],
  );
});

test("edits wait while the schema is broken, and are then made in their order", async () => {
  const broken = { kind: "unavailable", message: "broken" };
  const [first, second] = [
    { path: "a", text: "1" },
    { path: "b", text: "2" },
  ];
  const [one, two] = [
    { ...report, json: "one" },
    { ...report, json: "two" },
  ];
  const { session, requests, states } = scripted(report, broken, broken, one, two, two);
  await session.open({ type, hex: REPORT_HEX });
  for (const edit of [first, second]) await session.act({ kind: "edit", edit });
  await session.refresh();
  assert.deepEqual(
    states.map((state) => state.waitingEdits),
    [undefined, 1, 2, undefined],
  );
  assert.deepEqual(requests.slice(3), [
    ["asnlens/encode", { type, value: report.json, edit: first }],
    ["asnlens/encode", { type, value: "one", edit: second }],
    ["asnlens/encode", { type, value: "two" }],
  ]);
});

const witness = { sender: "old", old: "1", new: "2" } as const;

test("a witness goes with its bytes and its rules, and Undo brings it back", async () => {
  const { session, requests, states } = scripted(...Array<unknown>(5).fill(report));
  await session.open({ type, hex: REPORT_HEX, witness });
  await session.refresh();
  await session.retarget({ type, rules: "der" });
  await session.act({ kind: "undo" });
  await session.act({ kind: "edit", edit: { path: "battery", text: "5" } });
  assert.deepEqual(requests[0], ["asnlens/decode", { type, hex: REPORT_HEX }]);
  assert.deepEqual(
    states.map((state) => state.witness?.old),
    ["1", "1", undefined, "1", undefined],
  );
});

test("the message to pin has the edit that was on its way, and is never a stale one", async () => {
  const edited = { ...report, hex: "00" };
  const { session } = scripted(report, edited, { kind: "refused", message: "Too large." });
  const edit = { path: "battery", text: "5" };
  await session.open({ type, hex: REPORT_HEX });
  void session.act({ kind: "edit", edit });
  assert.equal((await session.settledMessage()).hex, "00");
  void session.act({ kind: "edit", edit });
  await assert.rejects(session.settledMessage(), /Too large/);
});
