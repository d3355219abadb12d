import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { placeOf, readComparison, summary, type Change } from "../../src/host/changes/comparison";

const cwd = resolve("extension");
const added: Change = {
  type: "M.T",
  path: "",
  kind: "added",
  verdict: "compatible",
  message: "a new type",
  old_to_new: "read",
  new_to_old: "refused",
  reaches: [],
  witness: null,
  file: null,
  line: null,
  column: null,
};
const narrowed: Change = {
  ...added,
  path: "level",
  verdict: "breaks",
  file: "m.asn",
  witness: {
    type: "M.T",
    file: resolve("elsewhere.asn"),
    rules: "uper",
    sender: "old",
    hex: "FF",
    old: "255",
    new: "refused",
  },
};

function read(status: number | undefined, changes: Change[], said = "") {
  const stdout = changes.map((change) => `${JSON.stringify(change)}\r\n`).join("");
  return readComparison({ status, stdout, said }, cwd);
}

test("the worst changes come first, with absolute paths", () => {
  const comparison = read(1, [added, { ...added, verdict: "undecided" }, narrowed]);
  const { changes } = comparison;
  assert.deepEqual(changes[0], { ...narrowed, file: join(cwd, "m.asn") });
  assert.deepEqual(changes[2], added);
  assert.deepEqual(changes.map(placeOf), ["M.T.level", "M.T", "M.T"]);
  assert.match(summary(comparison), /^3 changes.*1 breaking, 1 undecided, 1 compatible/);
});

test("a type that was not compared is not passed over", () => {
  const comparison = read(0, [], "warning: `M.U` was not compared: no rules\n0 changes\n");
  assert.deepEqual(comparison.warnings, ["`M.U` was not compared: no rules"]);
  assert.match(summary(comparison), /1 warning/);
});

test("a command that fails never reads as no change", () => {
  const said = "warning[unused]: idle\nerror[undefined-name]: `U` is not defined\n --> m.asn:2:7\n";
  assert.throws(() => read(1, [], said), { message: "`U` is not defined" });
  assert.throws(() => read(2, [], "error: not a git repository\n"), /not a git repository/);
  assert.throws(() => read(undefined, [added], "spawn asnlens ENOENT"), /ENOENT/);
});
