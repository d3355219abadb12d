// Gets bytes from the user. The server reads the text; this points at what it refuses.

import * as vscode from "vscode";
import { excerpt } from "../excerpt";
import type { Send } from "../protocol";

/** One message, or a text that has one on each line. */
export type Given = { hex: string } | { lines: string };

/** The bytes in the selections, or in the cursor's line when nothing is selected. */
export async function selectedBytes(send: Send, asLines = false): Promise<Given> {
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error("Select some hex in an editor first.");
  const { document } = editor;
  // Several ranges are a column selection: the way to skip a log's line prefixes.
  const ranges: vscode.Range[] = editor.selections
    .filter((selection) => !selection.isEmpty)
    .sort((a, b) => a.start.compareTo(b.start));
  if (ranges.length === 0) ranges.push(document.lineAt(editor.selection.active).range);

  const text = ranges.map((range) => document.getText(range)).join("\n");
  const result = await send("asnlens/readHex", { text });
  if (asLines || result.isLog) return { lines: text };
  if ("hex" in result) return nonEmpty(result.hex, "The selection");

  const from = locate(document, ranges, result.error.start);
  editor.selection = new vscode.Selection(from, locate(document, ranges, result.error.end));
  editor.revealRange(editor.selection);
  throw new Error(`Line ${from.line + 1}, column ${from.character + 1}: ${result.error.message}`);
}

export async function clipboardBytes(send: Send): Promise<Given> {
  const text = await vscode.env.clipboard.readText();
  const result = await send("asnlens/readHex", { text });
  if (result.isLog) return { lines: text };
  if ("hex" in result) return nonEmpty(result.hex, "The clipboard");
  const [before, bad, after] = excerpt(text, result.error);
  throw new Error(`In the clipboard, at ${before}»${bad}«${after}: ${result.error.message}`);
}

function nonEmpty(hex: string, source: string): Given {
  if (hex === "") throw new Error(`${source} holds no bytes.`);
  return { hex };
}

/** Maps an offset in the joined ranges back to the document. */
function locate(
  document: vscode.TextDocument,
  ranges: vscode.Range[],
  offset: number,
): vscode.Position {
  let position = new vscode.Position(0, 0);
  for (const range of ranges) {
    const length = document.getText(range).length;
    position = document.positionAt(document.offsetAt(range.start) + Math.min(offset, length));
    if (offset <= length) break;
    offset -= length + 1;
  }
  return position;
}
