// What the command line needs to know of the editor: which project is meant, and whether the disk has all of it.

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import * as vscode from "vscode";
import { LANGUAGES, rules } from "./server";

export function isUnsaved(document: vscode.TextDocument): boolean {
  const isRead =
    LANGUAGES.includes(document.languageId) || document.uri.path.endsWith("/asnlens.toml");
  return isRead && document.isDirty && !document.isUntitled;
}

export function requireSaved(): void {
  if (vscode.workspace.textDocuments.some(isUnsaved)) {
    throw new Error("Save the schemas first: they are read from the disk.");
  }
}

/** That of the nearest `asnlens.toml`, or else the open file's workspace folder, or else its own. */
export function projectFolder(): string {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  // The panel or the log may have the focus, with the schema beside it.
  const schemas = visibleTextEditors.filter(({ document }) =>
    LANGUAGES.includes(document.languageId),
  );
  const uri = [activeTextEditor, ...schemas]
    .map((editor) => editor?.document.uri)
    .find((uri) => uri?.scheme === "file");
  if (!uri) throw new Error("Open a schema that is saved on disk first.");
  for (let folder = dirname(uri.fsPath); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "asnlens.toml"))) return folder;
  }
  return vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath ?? dirname(uri.fsPath);
}

/** Passes the setting `asnlens.rules` on to a command. */
export function rulesArguments(): string[] {
  return rules() === "auto" ? [] : ["--rules", rules()];
}
