import * as vscode from "vscode";
import type { Opening, Saved } from "../panel-messages";
import type { Reading } from "../protocol";
import { Comparer } from "./compare";
import { Panel, type Services } from "./panel";
import { reporting } from "./report";
import type { Server } from "./server";
import type { TypePicker } from "./type-picker";

const PANEL = "asnlens.layout";
/** A capture opens in the list by itself. Any other file does so on request. */
const CAPTURE_EDITOR = "asnlens.capture";
export const RECORDING_EDITOR = "asnlens.recording";

/** Makes the panels beside the editor and the editors of files, and brings them back after a reload. */
export class Panels implements vscode.Disposable {
  /** The panels without a list. The last was used last, and gets the next message. */
  private plain: Panel[] = [];
  private readonly services: Services;
  private readonly registrations: vscode.Disposable;

  constructor(
    private readonly context: vscode.ExtensionContext,
    server: Server,
    picker: TypePicker,
  ) {
    const comparer = new Comparer();
    const duplicate = (saved: Saved) =>
      this.adopt(createView(vscode.ViewColumn.Active), true).restore(saved);
    this.services = { root: context.extensionUri, server, picker, comparer, duplicate };
    const editor: vscode.CustomReadonlyEditorProvider = {
      openCustomDocument: (uri) => ({ uri, dispose: () => undefined }),
      resolveCustomEditor: ({ uri }, view) => void reporting(() => this.showFile(uri, view))(),
    };
    const options = { webviewOptions: { retainContextWhenHidden: true } };
    this.registrations = vscode.Disposable.from(
      comparer,
      vscode.window.registerWebviewPanelSerializer(PANEL, {
        deserializeWebviewPanel: (view, saved: Saved | undefined) => {
          const panel = this.adopt(view, !saved?.list);
          if (saved) void panel.restore(saved);
          return Promise.resolve();
        },
      }),
      vscode.window.registerCustomEditorProvider(CAPTURE_EDITOR, editor, options),
      vscode.window.registerCustomEditorProvider(RECORDING_EDITOR, editor, options),
    );
  }

  async show(what: Opening): Promise<void> {
    const { view, session } = this.plain.at(-1) ?? this.adopt(createView(), true);
    if (!view.visible) view.reveal(undefined, true);
    await session.open(what);
  }

  /** Each line of the text is a message. */
  async showLines(text: string): Promise<void> {
    const list = { text, reading: { lines: true } };
    const { hex } = await this.services.server.send("asnlens/firstMessage", list);
    const chosen = await this.services.picker.pick(hex);
    if (!chosen) return;
    const panel = this.adopt(createView(), false);
    panel.attachList(list);
    await panel.session.open(chosen);
  }

  /** The panels stay open, so that the next window gets them back. */
  dispose(): void {
    this.registrations.dispose();
  }

  private adopt(view: vscode.WebviewPanel, isPlain: boolean): Panel {
    const panel = new Panel(view, this.services, ({ step }) => {
      const { name } = step.target.type;
      view.title = name.slice(name.lastIndexOf(".") + 1);
    });
    if (!isPlain) return panel;
    const others = () => this.plain.filter((other) => other !== panel);
    this.plain.push(panel);
    view.onDidChangeViewState(() => {
      if (view.active) this.plain = [...others(), panel];
    });
    view.onDidDispose(() => (this.plain = others()));
    return panel;
  }

  private async showFile(uri: vscode.Uri, view: vscode.WebviewPanel): Promise<void> {
    const file = uri.toString();
    const memory = this.context.workspaceState;
    const key = `file ${file}`;
    // Only the type and the options are remembered: the messages are in the file.
    const panel = new Panel(view, this.services, ({ step, list }) => {
      const saved: Saved = {
        step: { target: step.target, input: { layout: true }, rest: "" },
        list,
      };
      void memory.update(key, saved);
    });
    const remembered = memory.get<Saved>(key);
    if (remembered) return panel.restore(remembered);
    panel.attachList({ file, reading: await this.likelyReading(file) });
    await panel.pickType();
  }

  private async likelyReading(file: string): Promise<Reading> {
    const first = (reading: Reading) =>
      this.services.server.send("asnlens/firstMessage", { file, reading });
    const whole = await first({ resync: true });
    if (whole.hex !== undefined) return whole.isRun ? { resync: true } : {};
    const lines = await first({ lines: true }).catch(() => undefined);
    return lines?.hex === undefined ? {} : { lines: true };
  }
}

function createView(viewColumn = vscode.ViewColumn.Beside): vscode.WebviewPanel {
  return vscode.window.createWebviewPanel(
    PANEL,
    "Layout",
    { viewColumn, preserveFocus: true },
    { retainContextWhenHidden: true },
  );
}
