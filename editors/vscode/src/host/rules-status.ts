import * as vscode from "vscode";
import { RULES, rulesName } from "../rules";
import { LANGUAGES, rules, settings, type Server } from "./server";

const SOURCES = {
  setting: "the setting asnlens.rules",
  project: "asnlens.toml",
  default: "the files of the project",
};

/** The status bar item that shows and switches the encoding rules. */
export class RulesStatus {
  private readonly item = vscode.window.createStatusBarItem(
    "rules",
    vscode.StatusBarAlignment.Right,
    100,
  );
  private readonly subscriptions: vscode.Disposable;
  private latest = 0;

  constructor(private readonly server: Server) {
    this.item.name = "asnlens encoding rules";
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.onDidChange(() => this.update()),
      vscode.window.onDidChangeActiveTextEditor(() => this.update()),
      // A click in the panel shows a schema without making it the active editor.
      vscode.window.onDidChangeVisibleTextEditors(() => this.update()),
    );
  }

  async select(): Promise<void> {
    const { available } = await this.server.send("asnlens/rules", {});
    const items = [
      { value: "auto", label: "Automatic", description: "From asnlens.toml, else ACN or uPER" },
      ...available.map((value) => ({
        value,
        label: rulesName(value),
        description: RULES[value]?.long,
      })),
    ].map((item) => ({
      ...item,
      iconPath: new vscode.ThemeIcon(item.value === rules() ? "check" : "blank"),
    }));
    const choice = await vscode.window.showQuickPick(items, { placeHolder: "Encoding rules" });
    if (!choice) return;
    const { Workspace, Global } = vscode.ConfigurationTarget;
    await settings().update(
      "rules",
      choice.value,
      vscode.workspace.workspaceFolders ? Workspace : Global,
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async update(): Promise<void> {
    const turn = ++this.latest;
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const editor = [activeTextEditor, ...visibleTextEditors].find(
      (editor) => editor && LANGUAGES.includes(editor.document.languageId),
    );
    if (!editor) {
      this.item.hide();
      return;
    }
    const uri = editor.document.uri.toString();
    const answer = await this.server.send("asnlens/rules", { uri }).catch(() => undefined);
    if (turn !== this.latest) return;
    if (answer) {
      this.item.text = `$(file-binary) ${rulesName(answer.rules)}`;
      this.item.tooltip = `Encoding rules, from ${SOURCES[answer.source]}. Click to switch.`;
      this.item.command = "asnlens.selectRules";
    } else if (!this.server.running) {
      this.item.text = "$(error) asnlens";
      this.item.tooltip = "The asnlens server is not running. Click to restart it.";
      this.item.command = "asnlens.restartServer";
    }
    this.item.show();
  }
}
