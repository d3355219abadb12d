import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { excerpt } from "../../src/excerpt";
import { serverCommand } from "../../src/host/binary";
import { withoutIcons, withoutLinks } from "../../src/host/plain-text";
import { rememberChoice, withFitting } from "../../src/host/type-order";
import type { TypeEntry } from "../../src/protocol";

const place = {
  extensionPath: resolve("extension"),
  workspacePath: resolve("project"),
  trusted: true,
};

test("the bundled server is the default", () => {
  assert.ok(
    serverCommand({ ...place, configured: "" }).startsWith(
      join(place.extensionPath, "server", "asnlens"),
    ),
  );
  assert.equal(serverCommand({ ...place, configured: "asnlens" }), "asnlens");
});

test("a relative server path needs a trusted workspace", () => {
  const configured = "target/asnlens";
  assert.equal(serverCommand({ ...place, configured }), join(place.workspacePath, configured));
  assert.throws(() => serverCommand({ ...place, configured, trusted: false }), /trusted/);
});

test("the last choice leads its fit, but never passes a better fit", () => {
  const fits = { A: "complete", B: "complete", C: "none", D: "none" } as const;
  const types = Object.entries(fits).map(([name, fit]): TypeEntry => ({
    name,
    fit,
    uri: "u",
    rules: "acn",
  }));
  const order = (name: string, uri = "u") =>
    rememberChoice(types, { name, uri })
      .map((type) => type.name)
      .join("");
  assert.deepEqual([order("B"), order("D"), order("B", "elsewhere")], ["BACD", "ABDC", "ABCD"]);
});

test("a damaged message gets the rules that were last guessed for its type", () => {
  const last = { name: "Certificate", uri: "u", rules: "der" } as const;
  const rulesFor = (fit: TypeEntry["fit"]) =>
    rememberChoice([{ ...last, rules: "uper", fit }], last)[0]?.rules;
  assert.deepEqual([rulesFor("none"), rulesFor("complete")], ["der", "uper"]);
});

test("contents are offered under the message's rules where they fit, and under their own", () => {
  const entry = (name: string, rules: TypeEntry["rules"], fit: TypeEntry["fit"]) => ({
    name,
    uri: "u",
    rules,
    fit,
  });
  const usual = [
    entry("A", "der", "complete"),
    entry("B", "uper", "none"),
    entry("C", "uper", "none"),
  ];
  const alike = [
    entry("B", "der", "complete"),
    entry("A", "der", "complete"),
    entry("C", "der", "none"),
  ];
  assert.deepEqual(
    withFitting(usual, alike).map(({ name, rules }) => `${name} ${rules}`),
    ["B der", "A der", "B uper", "C uper"],
  );
});

test("a name makes no link and no icon", () => {
  assert.doesNotMatch(withoutLinks("[a](command:b) [c](d)"), /\]\(/);
  assert.doesNotMatch(withoutIcons("$(bug) $(zap)"), /\$\(/);
});

test("an excerpt stays on the line of the error", () => {
  assert.deepEqual(excerpt("00 11\r\n22 3g 44\n55", { message: "", start: 11, end: 12 }), [
    "22 3",
    "g",
    " 44",
  ]);
});
