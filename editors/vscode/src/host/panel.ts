import * as vscode from "vscode";
import type { FromPanel } from "../panel-messages";
import type { Location, ShowPanel } from "../protocol";
import { page } from "./page";
import { reporting } from "./report";
import type { Server } from "./server";
import { Session } from "./session";
import type { TypePicker } from "./type-picker";

interface Open {
  view: vscode.WebviewPanel;
  session: Session;
}

/** The one layout panel, beside the editor. */
export class Panel {
  private open?: Open;

  constructor(
    private readonly root: vscode.Uri,
    private readonly server: Server,
    private readonly picker: TypePicker,
  ) {}

  async show(what: ShowPanel): Promise<void> {
    const { view, session } = (this.open ??= this.create());
    view.title = what.type.name.slice(what.type.name.lastIndexOf(".") + 1);
    if (!view.visible) view.reveal(undefined, true);
    await session.open(what);
  }

  dispose(): void {
    this.open?.view.dispose();
  }

  private create(): Open {
    const dist = vscode.Uri.joinPath(this.root, "dist");
    const view = vscode.window.createWebviewPanel(
      "asnlens.layout",
      "Layout",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        enableForms: false,
        retainContextWhenHidden: true,
        localResourceRoots: [dist],
      },
    );
    const { webview } = view;
    const session = new Session(this.server.send, (state) => {
      // VS Code clones a message at each frame on the way: a string, not 50,000 arrays.
      if (this.open?.view === view) void webview.postMessage(JSON.stringify(state));
    });
    const open = { view, session };
    const listeners = vscode.Disposable.from(
      webview.onDidReceiveMessage(reporting((message: FromPanel) => this.receive(open, message))),
      this.server.onDidChange(() => session.refresh()),
    );
    view.onDidDispose(() => {
      listeners.dispose();
      this.open = undefined;
    });
    const url = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
    webview.html = page(webview.cspSource, url("panel.js"), url("panel.css"));
    return open;
  }

  private async receive({ view, session }: Open, message: FromPanel): Promise<void> {
    switch (message.kind) {
      case "ready":
        return session.replay();
      case "reveal":
        return reveal(message.location, view.viewColumn);
      case "copy":
        await vscode.env.clipboard.writeText(message.text);
        vscode.window.setStatusBarMessage("$(check) Copied", 2000);
        return;
      case "pickType": {
        const { hex } = session;
        const type = await this.picker.pick(hex);
        if (type) await this.show({ type, hex });
        return;
      }
      default:
        return session.act(message);
    }
  }
}

/** Shows a place in a schema without covering the panel or taking its focus. */
async function reveal({ uri, range }: Location, panelColumn?: vscode.ViewColumn): Promise<void> {
  const target = vscode.Uri.parse(uri);
  const showing = vscode.window.visibleTextEditors.find(
    (editor) => editor.document.uri.toString() === target.toString(),
  );
  const { One, Two } = vscode.ViewColumn;
  const { start, end } = range;
  await vscode.window.showTextDocument(target, {
    viewColumn: showing?.viewColumn ?? (panelColumn === One ? Two : One),
    selection: new vscode.Range(start.line, start.character, end.line, end.character),
    preserveFocus: true,
    preview: true,
  });
}
