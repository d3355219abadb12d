import * as vscode from "vscode";
import type { Reference, Rules, Send, Target, TypeEntry } from "../protocol";
import { rulesName } from "../rules";
import { count } from "../webview/format";
import { withoutIcons } from "./plain-text";
import { rememberChoice, sameType, withFitting, type LastChoice } from "./type-order";

const LAST_TYPE = "lastType";
const FITS = {
  complete: "decodes every byte",
  prefix: "leaves bytes over",
  none: "does not decode",
};

type Item = vscode.QuickPickItem & { entry?: TypeEntry };

export class TypePicker {
  constructor(
    private readonly send: Send,
    private readonly memory: vscode.Memento,
  ) {}

  /** Asks for a type; with `hex`, those that decode it come first. It has `rules` if they are not its project's. */
  async pick(hex?: string): Promise<Target | undefined> {
    const last = this.memory.get<LastChoice>(LAST_TYPE);
    const types = rememberChoice(await this.types(hex), last);
    const prompt = hex ? `Decode ${count(hex.length / 2, "byte")} as` : "Choose a type";
    const entry = await choose(types, prompt, last);
    if (!entry) return undefined;
    const type = { name: entry.name, uri: entry.uri };
    const usual = await this.send("asnlens/rules", { uri: entry.uri });
    const target = usual.rules === entry.rules ? { type } : { type, rules: entry.rules };
    await this.memory.update(LAST_TYPE, { ...type, rules: target.rules } satisfies LastChoice);
    return target;
  }

  /** The types near that of the message come first. So do those that fit under rules that were chosen for it. */
  async pickContents(
    hex: string | undefined,
    { type, rules }: Target,
  ): Promise<{ type: Reference; rules: Rules } | undefined> {
    const usual = await this.types(hex, type.uri);
    const alike = rules ? await this.types(hex, type.uri, rules) : [];
    const entry = await choose(withFitting(usual, alike), "What does this string hold?");
    return entry && { type: entry, rules: entry.rules };
  }

  /** Asks for one of the types that hold an instance of a parameterised type. */
  async pickInstance(template: Reference): Promise<Reference | undefined> {
    const { types } = await this.send("asnlens/instances", { type: template });
    if (types.length === 0) {
      throw new Error(
        `${template.name} has parameters, and no type gives it any. Write an instance of it first.`,
      );
    }
    const entry = await choose(types, `Which instance of ${template.name}?`);
    return entry && { name: entry.name, uri: entry.uri };
  }

  private async types(hex: string | undefined, near?: string, rules?: Rules): Promise<TypeEntry[]> {
    const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
    const uri = near ?? editor?.document.uri.toString();
    const { types } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Finding types" },
      () => this.send("asnlens/types", { uri, hex, rules, guess: true }),
    );
    if (types.length === 0) {
      throw new Error(
        "There are no ASN.1 types here. Open the schema, or add its folder to the workspace.",
      );
    }
    return types;
  }
}

async function choose(
  types: TypeEntry[],
  placeHolder: string,
  last?: Reference,
): Promise<TypeEntry | undefined> {
  // A panel that has just opened takes the focus once it has loaded.
  const options = { placeHolder, matchOnDescription: true, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick(items(types, last), options))?.entry;
}

function items(types: TypeEntry[], last: Reference | undefined): Item[] {
  return types.flatMap((entry, index) => {
    const { name, uri, fit, rules } = entry;
    const dot = name.lastIndexOf(".");
    const notes = [
      rulesName(rules),
      name.slice(0, dot),
      vscode.workspace.asRelativePath(vscode.Uri.parse(uri)),
    ];
    if (sameType(entry, last)) notes.unshift("last used");
    const item = {
      label: name.slice(dot + 1),
      description: withoutIcons(notes.join(" · ")),
      entry,
    };
    return fit && fit !== types[index - 1]?.fit
      ? [{ label: FITS[fit], kind: vscode.QuickPickItemKind.Separator }, item]
      : [item];
  });
}
