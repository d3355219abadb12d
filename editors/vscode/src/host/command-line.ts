import { execFile } from "node:child_process";
import { stripVTControlCharacters } from "node:util";

const MAX_OUTPUT_BYTES = 64 << 20;

export interface Finished {
  /** It is missing if the process could not start, or was ended. */
  status?: number;
  stdout: string;
  /** What it wrote to stderr, or else why it has no status. */
  said: string;
}

/** `cwd` must not be the workspace: Windows would look there first for a bare name. */
export function runCommand(
  command: string,
  args: string[],
  options: { cwd: string; signal?: AbortSignal },
): Promise<Finished> {
  return new Promise((done) => {
    execFile(
      command,
      args,
      { ...options, maxBuffer: MAX_OUTPUT_BYTES },
      (error, stdout, stderr) => {
        const code = error ? error.code : 0;
        done({
          status: typeof code === "number" ? code : undefined,
          stdout,
          said: stripVTControlCharacters(stderr || (error?.message ?? "")),
        });
      },
    );
  });
}

/** Warnings may come before the line that says why a command failed. */
export function reasonOf({ said }: Finished): string {
  return /^error(?:\[.*?\])?: (.*)/m.exec(said)?.[1] ?? said.trim().split("\n")[0] ?? "";
}
