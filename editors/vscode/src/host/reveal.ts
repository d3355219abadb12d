import * as vscode from "vscode";
import type { Location } from "../protocol";

export function editorLocation({ uri, range: { start, end } }: Location): vscode.Location {
  const range = new vscode.Range(start.line, start.character, end.line, end.character);
  return new vscode.Location(vscode.Uri.parse(uri), range);
}

/** Shows a place in a file without covering the panel or taking its focus. */
export async function reveal(
  { uri, range }: vscode.Location,
  panelColumn?: vscode.ViewColumn,
): Promise<void> {
  const showing = vscode.window.visibleTextEditors.find(
    (editor) => editor.document.uri.toString() === uri.toString(),
  );
  const { One, Two } = vscode.ViewColumn;
  await vscode.window.showTextDocument(uri, {
    viewColumn: showing?.viewColumn ?? (panelColumn === One ? Two : One),
    selection: range,
    preserveFocus: true,
    preview: true,
  });
}
