import * as vscode from "vscode";

/** The editor refuses an edit if its text changes on the way, as when it reloads the file. */
const MAX_ATTEMPTS = 3;

/** It goes through the editor's copy of the file, so that what the user has typed there is saved with it. */
export async function appendLine(uri: vscode.Uri, text: string): Promise<vscode.Location> {
  const name = vscode.workspace.asRelativePath(uri);
  await createIfMissing(uri);
  const document = await vscode.workspace.openTextDocument(uri);
  for (let attempt = 1; !(await tryToAppend(document, text)); attempt++) {
    if (attempt === MAX_ATTEMPTS) throw new Error(`${name} could not be changed.`);
  }
  // With auto-save, the editor may have been first.
  if (!(await document.save()) && document.isDirty) throw new Error(`${name} could not be saved.`);
  return new vscode.Location(uri, new vscode.Position(Math.max(document.lineCount - 2, 0), 0));
}

async function createIfMissing(uri: vscode.Uri): Promise<void> {
  // What was typed may have outlived its file, and saving it makes the file anew.
  const isDirty = vscode.workspace.textDocuments.some(
    (document) => document.isDirty && document.uri.toString() === uri.toString(),
  );
  if (isDirty) return;
  const creation = new vscode.WorkspaceEdit();
  creation.createFile(uri, { ignoreIfExists: true });
  await vscode.workspace.applyEdit(creation);
}

async function tryToAppend(document: vscode.TextDocument, text: string): Promise<boolean> {
  const { uri } = document;
  // A copy without typing can be older than the disk: it even survives the deletion of its file.
  const onDisk = document.isDirty ? undefined : await vscode.workspace.fs.readFile(uri);
  const shown = document.getText();
  const before = document.isDirty ? shown : new TextDecoder().decode(onDisk);
  const added = `${before === "" || before.endsWith("\n") ? "" : "\n"}${text.trimEnd()}\n`;
  const end = document.positionAt(shown.length);
  const edit = new vscode.WorkspaceEdit();
  if (before === shown) edit.insert(uri, end, added);
  else edit.replace(uri, new vscode.Range(document.positionAt(0), end), before + added);
  return vscode.workspace.applyEdit(edit);
}
