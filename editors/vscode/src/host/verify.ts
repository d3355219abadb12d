import * as vscode from "vscode";
import type { Verify } from "../protocol";
import type { Panels } from "./panels";
import { withoutLinks } from "./plain-text";
import { isUnsaved } from "./project";
import { readFinding, runVerify } from "./proof";
import type { Server } from "./server";

/** Proves one type in a process of its own, which is given the files that the server reads for it. */
export async function verifyType(
  { type, rules }: Verify,
  server: Server,
  panels: Panels,
  cwd: string,
): Promise<void> {
  const { files } = await server.send("asnlens/sources", { type, rules });
  const uris = files.map((file) => vscode.Uri.parse(file));
  if (uris.some((uri) => uri.scheme !== "file") || vscode.workspace.textDocuments.some(isUnsaved)) {
    throw new Error("Save the schemas first: a proof reads them from the disk.");
  }
  const location = vscode.ProgressLocation.Notification;
  const output = await vscode.window.withProgress(
    { location, title: withoutLinks(`Verifying ${type.name}`), cancellable: true },
    (_, token) => {
      const abort = new AbortController();
      token.onCancellationRequested(() => abort.abort());
      const args = ["--type", type.name, "--rules", rules, "--only-named"];
      args.push(...uris.map((uri) => uri.fsPath));
      return runVerify(server.command, args, { cwd, signal: abort.signal });
    },
  );
  if (output === undefined) return;
  const { proved, message, example } = readFinding(type.name, output);
  if (proved) void vscode.window.showInformationMessage(withoutLinks(message));
  else void vscode.window.showWarningMessage(withoutLinks(message));
  if (example) await panels.show({ type: { ...type, name: example.type }, hex: example.hex });
}
