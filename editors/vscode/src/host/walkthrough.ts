import * as vscode from "vscode";

/** Ticks the steps that VS Code cannot see done: it hears of no command that a code lens runs. */
export class Walkthrough implements vscode.Disposable {
  /** VS Code never ticks a step whose key was set before it loaded the walkthrough. */
  hasBegun = false;
  private readonly ticked = new Set<string>();
  private readonly edits = vscode.workspace.onDidChangeTextDocument(({ document }) => {
    if (document.languageId === "acn") this.tick("hasEditedAcn");
  });

  tick(key: "hasEncoded" | "hasEditedAcn"): void {
    if (!this.hasBegun || this.ticked.has(key)) return;
    this.ticked.add(key);
    void vscode.commands.executeCommand("setContext", `asnlens.${key}`, true);
  }

  dispose(): void {
    this.edits.dispose();
  }
}
