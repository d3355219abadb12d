import { homedir } from "node:os";
import * as path from "node:path";

export interface Surroundings {
  /** The setting `asnlens.server.path`. VS Code withholds an untrusted workspace's value. */
  configured: string;
  extensionPath: string;
  workspacePath?: string;
  trusted: boolean;
}

/** The command that starts the server. */
export function serverCommand({
  configured,
  extensionPath,
  workspacePath,
  trusted,
}: Surroundings): string {
  if (configured === "") {
    return path.join(
      extensionPath,
      "server",
      process.platform === "win32" ? "asnlens.exe" : "asnlens",
    );
  }
  if (/^~[/\\]/.test(configured)) return path.join(homedir(), configured.slice(2));
  if (path.isAbsolute(configured) || !/[/\\]/.test(configured)) return configured;
  // Even the user's own relative path would let the workspace supply the file.
  if (!trusted || workspacePath === undefined) {
    throw new Error(`the relative path ${configured} needs an open, trusted folder`);
  }
  return path.resolve(workspacePath, configured);
}
