// Runs `asnlens gen` and `asnlens doc` on the schemas around the open file.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import * as vscode from "vscode";
import { plain } from "./report";
import { rules, type Server } from "./server";
import { isUnsaved } from "./verify";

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
  memory: vscode.Memento,
): Promise<void> {
  const folder = projectFolder();
  if (vscode.workspace.textDocuments.some(isUnsaved)) {
    throw new Error("Save the schemas first: they are read from the disk.");
  }
  const { what, prompt, usual } = OUTPUTS[command];
  const key = `${command} ${folder}`;
  const out = await vscode.window.showInputBox({
    title: `Generate ${what} of ${folder}`,
    prompt,
    value: memory.get(key, usual),
  });
  if (!out) return;
  await memory.update(key, out);

  const args = [
    command,
    `--out=${resolve(folder, out)}`,
    ...(rules() === "auto" ? [] : ["--rules", rules()]),
    folder,
  ];
  const progress = { location: vscode.ProgressLocation.Notification, title: `Generating ${what}` };
  const { failed, said } = await vscode.window.withProgress(progress, () =>
    run(server.command, args),
  );
  server.log.append(said);
  const warned = /^warning/m.test(said) ? " The log has warnings." : "";
  const choice = await (failed
    ? vscode.window.showErrorMessage(
        plain(`Nothing was written. ${said.split("\n")[0] ?? ""}`),
        "Show Log",
      )
    : vscode.window.showInformationMessage(
        plain(`Wrote ${what} to ${out}.${warned}`),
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

/** That of the nearest `asnlens.toml`, or else the open file's workspace folder, or else its own. */
function projectFolder(): string {
  const uri = vscode.window.activeTextEditor?.document.uri;
  if (uri?.scheme !== "file") throw new Error("Open a schema that is saved on disk first.");
  for (let folder = dirname(uri.fsPath); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "asnlens.toml"))) return folder;
  }
  return vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath ?? dirname(uri.fsPath);
}

function run(command: string, args: string[]): Promise<{ failed: boolean; said: string }> {
  return new Promise((done) => {
    // Not the workspace as cwd: Windows would look there first for a bare name.
    execFile(
      command,
      args,
      { cwd: dirname(__dirname), maxBuffer: 64 << 20 },
      (error, _, stderr) => {
        done({
          failed: error !== null,
          said: stripVTControlCharacters(stderr || (error?.message ?? "")),
        });
      },
    );
  });
}
