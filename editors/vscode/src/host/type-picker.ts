import * as vscode from "vscode";
import type { Reference, Send, TypeEntry } from "../protocol";
import { rememberChoice, sameType } from "./type-order";

const LAST_TYPE = "lastType";
const FITS = {
  complete: "decodes every byte",
  prefix: "leaves bytes over",
  none: "does not decode",
};

type Item = vscode.QuickPickItem & { type?: Reference };

export class TypePicker {
  constructor(
    private readonly send: Send,
    private readonly memory: vscode.Memento,
  ) {}

  /** Asks for a type; with `hex`, those that decode it come first. */
  async pick(hex?: string): Promise<Reference | undefined> {
    const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
    const { types } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Finding types" },
      () => this.send("asnlens/types", { uri: editor?.document.uri.toString(), hex }),
    );
    if (types.length === 0) {
      throw new Error(
        "There are no ASN.1 types here. Open the schema, or add its folder to the workspace.",
      );
    }
    const last = this.memory.get<Reference>(LAST_TYPE);
    const choice = await vscode.window.showQuickPick(items(rememberChoice(types, last), last), {
      placeHolder: hex
        ? `Decode ${hex.length / 2} byte${hex.length === 2 ? "" : "s"} as`
        : "Choose a type",
      matchOnDescription: true,
    });
    if (choice) await this.memory.update(LAST_TYPE, choice.type);
    return choice?.type;
  }
}

function items(types: TypeEntry[], last: Reference | undefined): Item[] {
  return types.flatMap(({ name, uri, fit }, index) => {
    const dot = name.lastIndexOf(".");
    const notes = [name.slice(0, dot), vscode.workspace.asRelativePath(vscode.Uri.parse(uri))];
    if (sameType({ name, uri }, last)) notes.unshift("last used");
    const item = {
      label: name.slice(dot + 1),
      description: notes.join(" · "),
      type: { name, uri },
    };
    return fit && fit !== types[index - 1]?.fit
      ? [{ label: FITS[fit], kind: vscode.QuickPickItemKind.Separator }, item]
      : [item];
  });
}
