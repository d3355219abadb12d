import { cp } from "node:fs/promises";
import { join } from "node:path";
import * as vscode from "vscode";

/** Opens part of the bundled example, on a copy that the user may edit. */
export async function openExample(context: vscode.ExtensionContext, part?: string): Promise<void> {
  const folder = join(context.globalStorageUri.fsPath, "spacecraft");
  await cp(context.asAbsolutePath("dist/example"), folder, { recursive: true, force: false });
  // The walkthrough's links name a part. The command alone leads to the walkthrough, and files open beside it.
  if (part === undefined) {
    await vscode.commands.executeCommand(
      "workbench.action.openWalkthrough",
      `${context.extension.id}#start`,
    );
  }
  const options = { preview: false, viewColumn: vscode.ViewColumn.Two };
  const open = (file: string) =>
    vscode.window.showTextDocument(vscode.Uri.file(join(folder, file)), options);

  // The copy is outside the workspace: the server knows it through an open schema.
  await open(part === "acn" ? "telemetry.acn" : "telemetry.asn");
  if (part === "log") {
    const editor = await open("samples/ground-station.log");
    editor.selection = new vscode.Selection(2, 0, 4, 0);
  }
}
