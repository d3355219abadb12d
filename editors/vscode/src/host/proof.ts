import { runCommand } from "./command-line";

/** A line of `asnlens verify --format json`. */
interface Proof {
  type: string;
  level: number;
  assumes: string[];
  failures: {
    verdict: string;
    message: string;
    field: string | null;
    lines: string[];
    example: { values: Record<string, string>; hex: string | null } | null;
  }[];
}

export interface Finding {
  proved: boolean;
  message: string;
  /** The type that fails, which may be a part of the one asked for, and the bytes that show it. */
  example?: { type: string; hex: string };
}

export function readFinding(name: string, output: string): Finding {
  const lines = output.trim().split("\n");
  const proofs = lines.map((line) => JSON.parse(line) as Proof);
  const failed = proofs.find((proof) => proof.failures.length > 0);
  const failure = failed?.failures[0];
  const own = proofs.find((proof) => proof.type === name);
  if (own?.level === 4) {
    const assuming = own.assumes.length > 0 ? ` It assumes: ${own.assumes.join(", ")}.` : "";
    return { proved: true, message: `${name} is proved at level 4.${assuming}` };
  }
  if (!failed || !failure) return { proved: false, message: `${name} is not proved.` };
  const values = Object.entries(failure.example?.values ?? {}).map((pair) => pair.join(" = "));
  const place = [failure.field ?? failed.type, ...failure.lines].join(", ");
  const given = values.length > 0 ? ` With ${values.join(", ")}.` : "";
  const hex = failure.example?.hex;
  return {
    proved: false,
    message: `${name} is not proved (${failure.verdict}): ${failure.message}, in ${place}.${given}`,
    // A part of the runtime is no type of the schema, and has no module before its name.
    example: hex && failed.type.includes(".") ? { type: failed.type, hex } : undefined,
  };
}

/** Resolves to the command's JSON, or to nothing if it was cancelled. */
export async function runVerify(
  command: string,
  args: string[],
  options: { cwd: string; signal: AbortSignal },
): Promise<string | undefined> {
  const all = ["verify", "--format", "json", ...args];
  const { status, stdout, said } = await runCommand(command, all, options);
  if (options.signal.aborted) return undefined;
  if (stdout.trim() && (status === 0 || status === 1)) return stdout;
  throw new Error(said.trim().replace(/^error: /, ""));
}
