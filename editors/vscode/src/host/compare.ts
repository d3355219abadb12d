import * as vscode from "vscode";
import type { Message } from "../protocol";
import { messageModel } from "../webview/model/message";
import { isLeaf } from "../webview/model/model";

const SCHEME = "asnlens-message";

/** Shows two messages in the editor's own view of differences, with a line for each field. */
export class Comparer implements vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private count = 0;
  private readonly registrations = vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: (uri) =>
        this.texts.get(uri.toString()) ?? "Compare the messages again to see this.",
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => this.texts.delete(uri.toString())),
  );

  async show(sides: { title: string; message: Message }[]): Promise<void> {
    const uris = sides.map(({ title, message }) => {
      const uri = vscode.Uri.from({ scheme: SCHEME, path: title, query: String(this.count++) });
      this.texts.set(uri.toString(), fieldLines(message));
      return uri;
    });
    await vscode.commands.executeCommand(
      "vscode.diff",
      ...uris,
      sides.map(({ title }) => title).join(" ↔ "),
    );
  }

  dispose(): void {
    this.registrations.dispose();
  }
}

/** Without offsets, so that one longer field does not make all after it differ. */
function fieldLines(message: Message): string {
  const shown = messageModel(message).fields.filter(
    (field) => isLeaf(field) && ["value", "inserted", "unknown"].includes(field.role),
  );
  const lines = shown.map(
    ({ path, label, value, name }) => `${path || label} = ${value}${name ? ` (${name})` : ""}`,
  );
  if (message.error) lines.push(`Decoding stopped: ${message.error.message}`);
  return `${lines.join("\n")}\n`;
}
