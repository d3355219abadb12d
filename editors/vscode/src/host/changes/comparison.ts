// Reads what `asnlens diff --compatible --format json` prints.

import { resolve } from "node:path";
import type { Witness } from "../../panel-messages";
import type { Rules } from "../../protocol";
import { count } from "../../webview/format";
import { reasonOf, type Finished } from "../command-line";

export type Verdict = "compatible" | "breaks" | "undecided";

export interface Change {
  type: string;
  path: string;
  kind: string;
  verdict: Verdict;
  message: string;
  old_to_new: string;
  new_to_old: string;
  reaches: string[];
  /** Its `file` defines its type, and is `null` if the new version lacks that. */
  witness: (Witness & { type: string; file: string | null; rules: Rules; hex: string }) | null;
  file: string | null;
  /** The line and the column count from 1. */
  line: number | null;
  column: number | null;
}

export interface Comparison {
  changes: Change[];
  /** They name the types that could not be compared. */
  warnings: string[];
}

const WORST_FIRST: Verdict[] = ["breaks", "undecided", "compatible"];

/** The worst changes come first, and their paths are absolute. It throws if nothing was compared. */
export function readComparison(finished: Finished, cwd: string): Comparison {
  const { status, stdout, said } = finished;
  const lines = stdout.split("\n").filter((line) => line.trim() !== "");
  // Status 1 says that a change breaks, or, without any change, that a schema has an error.
  if (status !== 0 && !(status === 1 && lines.length > 0)) throw new Error(reasonOf(finished));
  const absolute = (file: string | null) => file && resolve(cwd, file);
  const changes = lines.map((line) => {
    const { file, witness, ...change } = JSON.parse(line) as Change;
    return {
      ...change,
      file: absolute(file),
      witness: witness && { ...witness, file: absolute(witness.file) },
    };
  });
  changes.sort((a, b) => WORST_FIRST.indexOf(a.verdict) - WORST_FIRST.indexOf(b.verdict));
  return { changes, warnings: said.match(/(?<=^warning: ).*/gm) ?? [] };
}

export function summary({ changes, warnings }: Comparison): string {
  const warned =
    warnings.length > 0 ? ` The list ends with ${count(warnings.length, "warning")}.` : "";
  if (changes.length === 0) return `No change was found since the last commit.${warned}`;
  const [breaking, undecided, compatible] = WORST_FIRST.map(
    (verdict) => changes.filter((change) => change.verdict === verdict).length,
  );
  const verdicts = `${breaking} breaking, ${undecided} undecided, ${compatible} compatible`;
  return `${count(changes.length, "change")} since the last commit: ${verdicts}.${warned}`;
}

/** Such as `Module.Type.field`. */
export function placeOf({ type, path }: Change): string {
  return path === "" || path.startsWith("[") ? type + path : `${type}.${path}`;
}
