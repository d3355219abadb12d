import { basename } from "node:path";
import * as vscode from "vscode";
import { runCommand } from "../command-line";
import type { Panels } from "../panels";
import { withoutLinks } from "../plain-text";
import { isUnsaved, projectFolder, requireSaved, rulesArguments } from "../project";
import { describe } from "../report";
import { reveal } from "../reveal";
import type { Server } from "../server";
import { readComparison, summary, type Change } from "./comparison";
import { rowsOf, type Row } from "./rows";

const VIEW = "asnlens.changes";

/** The list of what has changed in a project since the last commit. */
export class ChangesView implements vscode.Disposable {
  private rows: Row[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly view = vscode.window.createTreeView<Row>(VIEW, {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getChildren: (row) => row?.children ?? this.rows,
      getTreeItem: (row) => row,
    },
  });
  private readonly edits = vscode.workspace.onDidChangeTextDocument(({ document }) => {
    if (this.folder && isUnsaved(document))
      this.view.message =
        "A schema has been edited since this comparison. Save it, and compare again.";
  });
  /** The project that was compared last. */
  private folder?: string;
  private running?: AbortController;

  constructor(
    private readonly server: Server,
    private readonly panels: Panels,
    private readonly cwd: string,
  ) {}

  async compare(folder = projectFolder()): Promise<void> {
    // A repository's configuration can make git run any program.
    if (!vscode.workspace.isTrusted)
      throw new Error("Trust the workspace first: this runs git in it.");
    requireSaved();
    this.running?.abort();
    const abort = (this.running = new AbortController());
    const args = ["diff", "--compatible", "--format", "json", ...rulesArguments(), "HEAD", folder];
    const location = vscode.ProgressLocation.Notification;
    const finished = await vscode.window.withProgress(
      { location, title: "Comparing with the last commit", cancellable: true },
      (_, token) => {
        token.onCancellationRequested(() => abort.abort());
        return runCommand(this.server.command, args, { cwd: this.cwd, signal: abort.signal });
      },
    );
    if (abort.signal.aborted) return;
    this.server.log.append(finished.said);
    try {
      const comparison = readComparison(finished, this.cwd);
      this.show(folder, rowsOf(comparison), summary(comparison));
    } catch (error) {
      // The verdicts of the comparison before would pass for this one's.
      this.show(folder, [], "Nothing was compared. The log says why.");
      const text = withoutLinks(`Nothing was compared: ${describe(error)}`);
      if (await vscode.window.showErrorMessage(text, "Show Log")) this.server.log.show();
      return;
    }
    await vscode.commands.executeCommand("setContext", "asnlens.hasCompared", true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
  }

  compareAgain(): Promise<void> {
    return this.compare(this.folder);
  }

  async goTo({ file, line, column }: Change): Promise<void> {
    if (file === null) return;
    const position = new vscode.Position((line ?? 1) - 1, (column ?? 1) - 1);
    await reveal(new vscode.Location(vscode.Uri.file(file), position));
  }

  async openWitness({ witness }: Change): Promise<void> {
    if (!witness) return;
    const { type: name, file, rules, hex, ...readings } = witness;
    // A type that is gone must not be found in another project that has its name.
    const uri = vscode.Uri.file(file ?? this.folder ?? "").toString();
    const shown = { ...readings, isTypeGone: file === null };
    await this.panels.show({ type: { name, uri }, rules, hex, witness: shown });
  }

  dispose(): void {
    this.running?.abort();
    vscode.Disposable.from(this.view, this.changed, this.edits).dispose();
  }

  /** A view's message can hold links and icons, so it never quotes the user's files. */
  private show(folder: string, rows: Row[], message: string): void {
    this.folder = folder;
    this.rows = rows;
    this.view.message = message;
    this.view.description = basename(folder);
    this.changed.fire();
  }
}
