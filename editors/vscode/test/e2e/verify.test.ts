// The Verify lens, with the real prover. `cargo test` has put Z3 in `target`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { eventually } from "../support/eventually";
import { Workbench } from "./workbench";

const SOLVER = process.env.ASNLENS_SOLVER ?? resolve("../../target/z3/bin/z3");
const scratch = mkdtempSync(join(tmpdir(), "asnlens-"));
const [server, options, pid, generated] = ["server", "options", "pid", "generated"].map((name) =>
  join(scratch, name),
) as [string, string, string, string];

let code: Workbench;
before(async () => {
  assert.ok(existsSync(SOLVER), `${SOLVER} is missing. Run \`cargo test\`, or set ASNLENS_SOLVER.`);
  const script = `[ "$1" = verify ] && echo $$ >'${pid}' && . '${options}'; exec server/asnlens "$@"`;
  writeFileSync(server, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  code = await Workbench.start({ "asnlens.server.path": server });
  await code.open("ccsds.asn");
});
after(async () => {
  await code.stop();
  rmSync(scratch, { recursive: true });
});

const notifications = () => code.find(".notification-list-item-message").allInnerTexts();

/** Clicks the lens of `ApplicationId`, with further arguments for the command that it runs. */
async function verify(...args: string[]): Promise<void> {
  writeFileSync(options, `set -- "$@" ${args.map((arg) => `'${arg}'`).join(" ")}\n`);
  await code.command("Notifications: Clear All Notifications");
  await code.find(".codelens-decoration a:visible", "Verify").first().click();
}

function isRunning(): boolean {
  try {
    return process.kill(Number(readFileSync(pid, "utf8")), 0);
  } catch {
    return false;
  }
}

void test("a type is proved", async () => {
  await verify("--solver", SOLVER);
  await eventually(notifications, /Ccsds\.ApplicationId is proved at level 4/);
});

void test("a missing solver says how to get one", async () => {
  await verify("--solver", "no-such-solver");
  await eventually(notifications, /pip install z3-solver/);
});

void test("the editor answers during a proof, and Cancel ends it", async () => {
  // It reads every question, and answers none.
  await verify("--solver", "sed d", "--timeout", "600");
  await eventually(isRunning, true);
  await code.hover("Packet|Counter ::=", /14 bits/);
  assert.ok(isRunning());
  await code.page.getByRole("button", { name: "Cancel", exact: true }).click();
  await eventually(isRunning, false);
  await eventually(notifications, []);
});

void test("a counterexample opens in the panel", async () => {
  const type = ["--type", "ApplicationId"];
  execFileSync("server/asnlens", ["gen", ...type, "--out", generated, code.folder]);
  const codec = join(generated, "codec.rs");
  const fault = "output.bits(if value == 1234 { 1235 } else { u64::from(value) },";
  writeFileSync(codec, readFileSync(codec, "utf8").replace("output.bits(u64::from(value),", fault));
  await verify("--solver", SOLVER, "--generated", generated);
  await eventually(notifications, /is not proved \(invalid\).*codec\.rs:\d+.*value\.0 = 1234/);
  await eventually(() => code.panel.bytes(), "9A60");
});

void test("a type is proved with its imports and its ACN, which can make it fail", async () => {
  await code.open("telemetry.asn");
  await verify("--solver", SOLVER);
  await eventually(notifications, /Telemetry\.TelemetryPacket is (not )?proved/);

  const module = (body: string) => `Narrow DEFINITIONS ::= BEGIN\n${body}\nEND\n`;
  writeFileSync(join(code.folder, "narrow.acn"), module("V [size 2, encoding pos-int]"));
  writeFileSync(join(code.folder, "narrow.asn"), module("V ::= INTEGER (0..3)"));
  await code.open("narrow.asn");
  await verify("--solver", SOLVER);
  await eventually(notifications, /Narrow\.V is proved at level 4/);

  const bits = "V [size null-terminated, termination-pattern '11'B]";
  writeFileSync(join(code.folder, "narrow.acn"), module(bits));
  writeFileSync(join(code.folder, "narrow.asn"), module("V ::= BIT STRING (SIZE (0..9))"));
  // The editor moves the cursor when it reloads the file.
  await code.find(".view-line", /BIT\sSTRING/).waitFor();
  await code.hover("|V ::=", /ended by/);
  await verify("--solver", SOLVER);
  await eventually(notifications, /Narrow\.V is not proved/);
});
