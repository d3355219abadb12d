import * as vscode from "vscode";
import type { Message, Send, Target } from "../../protocol";
import { withoutLinks } from "../plain-text";
import { reveal } from "../reveal";
import { appendLine } from "./append-line";

/** Asks for a name, and adds the line that the server writes for this message to its file of pins. */
export async function pinMessage(
  send: Send,
  { type, contains }: Target,
  message: Message,
  panelColumn?: vscode.ViewColumn,
): Promise<void> {
  const name = await vscode.window.showInputBox({
    title: message.error ? "Pin this message as one that must stay invalid" : "Pin this message",
    prompt: "A name for the pin. It may be empty.",
    ignoreFocusOut: true,
  });
  if (name === undefined) return;
  // The bytes that are left over belong to the next message.
  const hex = message.hex.slice(0, message.hex.length - 2 * message.leftOver);
  const { rules } = message;
  const result = await send("asnlens/pin", {
    type,
    hex,
    rules,
    contains,
    name: name.trim() || undefined,
  });
  if (result.kind !== "pin") throw new Error(`Nothing was pinned. ${result.message}`);

  const added = await appendLine(vscode.Uri.parse(result.uri), result.text);
  const choice = await vscode.window.showInformationMessage(
    withoutLinks(`Pinned in ${vscode.workspace.asRelativePath(added.uri)}.`),
    "Open",
  );
  if (choice) await reveal(added, panelColumn);
}
