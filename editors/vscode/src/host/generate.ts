// Runs `asnlens gen` and `asnlens doc` on the schemas around the open file.

import { resolve } from "node:path";
import * as vscode from "vscode";
import { reasonOf, runCommand } from "./command-line";
import { withoutLinks } from "./plain-text";
import { projectFolder, requireSaved, rulesArguments } from "./project";
import type { Server } from "./server";

const OUTPUTS = {
  gen: {
    what: "the Rust module",
    prompt: "The folder to write the Rust module to",
    usual: "generated",
  },
  doc: {
    what: "the interface document",
    prompt: "The file to write: .html, or .md for Markdown",
    usual: "icd.html",
  },
};

export async function generate(
  command: keyof typeof OUTPUTS,
  server: Server,
  { workspaceState: memory, extensionPath }: vscode.ExtensionContext,
): Promise<void> {
  const folder = projectFolder();
  requireSaved();
  const { what, prompt, usual } = OUTPUTS[command];
  const key = `${command} ${folder}`;
  const out = await vscode.window.showInputBox({
    title: `Generate ${what} of ${folder}`,
    prompt,
    value: memory.get(key, usual),
  });
  if (!out) return;
  await memory.update(key, out);

  const args = [command, `--out=${resolve(folder, out)}`, ...rulesArguments(), folder];
  const progress = { location: vscode.ProgressLocation.Notification, title: `Generating ${what}` };
  const finished = await vscode.window.withProgress(progress, () =>
    runCommand(server.command, args, { cwd: extensionPath }),
  );
  const { status, said } = finished;
  server.log.append(said);
  const warned = /^warning/m.test(said) ? " The log has warnings." : "";
  const choice = await (status !== 0
    ? vscode.window.showErrorMessage(
        withoutLinks(`Nothing was written: ${reasonOf(finished)}`),
        "Show Log",
      )
    : vscode.window.showInformationMessage(
        withoutLinks(`Wrote ${what} to ${out}.${warned}`),
        "Open",
        "Show Log",
      ));
  if (choice === "Show Log") server.log.show();
  if (choice === "Open") {
    const written = vscode.Uri.file(resolve(folder, out, command === "gen" ? "types.rs" : ""));
    await (out.endsWith(".html")
      ? vscode.env.openExternal(written)
      : vscode.window.showTextDocument(written));
  }
}
