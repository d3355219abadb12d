import * as vscode from "vscode";
import type { FromPanel, PanelState, Saved, ToPanel } from "../panel-messages";
import type { ListSettings, ListSource } from "../protocol";
import type { Comparer } from "./compare";
import { MessageList } from "./message-list";
import { page } from "./page";
import { pinMessage } from "./pins/pin-message";
import { reporting } from "./report";
import { editorLocation, reveal } from "./reveal";
import { pickRules } from "./rules-picker";
import type { Server } from "./server";
import { Session } from "./session";
import type { TypePicker } from "./type-picker";

/** A long file is not read again for every key that is typed in a schema. */
const PAUSE_BEFORE_READING_MS = 400;

export interface Services {
  root: vscode.Uri;
  server: Server;
  picker: TypePicker;
  comparer: Comparer;
  duplicate(saved: Saved): Promise<void>;
}

/** One webview: a message or a layout, and perhaps the list that the message is from. */
export class Panel {
  readonly session: Session;
  list?: MessageList;
  /** The type and the options that the list was last read with. */
  private listedAs?: string;
  private needsFirstRow = false;
  private lastSaved?: string;
  private pause?: NodeJS.Timeout;
  private isDisposed = false;

  constructor(
    readonly view: vscode.WebviewPanel,
    private readonly services: Services,
    private readonly onChange: (saved: Saved) => void,
  ) {
    const { webview } = view;
    const dist = vscode.Uri.joinPath(services.root, "dist");
    this.session = new Session(services.server.send, (state) => this.show(state));
    const listeners = vscode.Disposable.from(
      webview.onDidReceiveMessage(reporting((message: FromPanel) => this.receive(message))),
      services.server.onDidChange(() => this.refresh()),
    );
    view.onDidDispose(() => {
      this.isDisposed = true;
      listeners.dispose();
      clearTimeout(this.pause);
      this.list?.close();
    });
    const url = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
    webview.html = page(webview.cspSource, url("panel.js"), url("panel.css"));
  }

  /** The list is read once the session has a type. */
  attachList({ reading, where, ...source }: ListSource & ListSettings): void {
    const publish = (message: ToPanel) => {
      this.post(message);
      if (message.kind !== "list" || !this.needsFirstRow) return;
      if (message.total > 0) {
        this.needsFirstRow = false;
        void reporting(() => this.selectRow(0))();
      } else if (message.summary !== undefined) {
        // No row will take the place of the layout that was held back.
        void this.session.replay();
      }
    };
    this.list = new MessageList(this.services.server.send, publish, source, { reading, where });
    this.needsFirstRow = true;
  }

  restore(saved: Saved): Promise<void> {
    if (saved.list) this.attachList(saved.list);
    this.needsFirstRow &&= "layout" in saved.step.input;
    return this.session.restore(saved);
  }

  /** Asks for a type, and keeps the bytes. A list's first message helps to rank the types. */
  async pickType(): Promise<void> {
    const { session, list } = this;
    const { hex } = session;
    const first =
      list &&
      !hex &&
      (await this.services.server.send("asnlens/firstMessage", {
        ...list.source,
        ...list.settings,
      }));
    const chosen = await this.services.picker.pick(first ? first.hex : hex);
    if (chosen) await session.open({ ...chosen, keepGoing: session.target.keepGoing, hex });
  }

  private post(message: ToPanel): void {
    // VS Code clones a message at each frame on the way: a string, not 50,000 arrays.
    if (!this.isDisposed) void this.view.webview.postMessage(JSON.stringify(message));
  }

  private get saved(): Saved {
    const { list } = this;
    return { ...this.session.saved, list: list && { ...list.source, ...list.settings } };
  }

  private show(state: PanelState): void {
    if (this.isDisposed) return;
    const { saved, list } = this;
    const listedAs = JSON.stringify([this.session.target, list?.settings]);
    // The layout of a large type would hold up the first rows, and the first message replaces it at once.
    const isHeldBack =
      this.needsFirstRow && listedAs !== this.listedAs && state.preset === "layout";
    this.post(isHeldBack ? { ...state, picture: null } : state);
    if (!this.session.hasType) return;
    const text = JSON.stringify(saved);
    if (text !== this.lastSaved) {
      this.lastSaved = text;
      this.post({ kind: "save", saved });
      this.onChange(saved);
    }
    if (listedAs !== this.listedAs) void list?.load(this.session.target);
    this.listedAs = listedAs;
  }

  private refresh(): void {
    void this.session.refresh();
    clearTimeout(this.pause);
    if (!this.list || !this.session.hasType) return;
    this.pause = setTimeout(
      () => void this.list?.load(this.session.target),
      PAUSE_BEFORE_READING_MS,
    );
  }

  private async receive(message: FromPanel): Promise<void> {
    const { session, list, services } = this;
    switch (message.kind) {
      case "ready":
        this.listedAs = this.lastSaved = undefined;
        return session.replay();
      case "reveal":
        return reveal(editorLocation(message.location), this.view.viewColumn);
      case "copy":
        await vscode.env.clipboard.writeText(message.text);
        vscode.window.setStatusBarMessage("$(check) Copied", 2000);
        return;
      case "pickType":
        return this.pickType();
      case "pickRules": {
        const rules = await pickRules(services.server.send, session.target, session.hex);
        return rules && session.retarget({ ...session.target, rules });
      }
      case "pickContents":
        return this.pickContents(message.place, message.hex);
      case "offers": {
        this.post({ ...(await session.offers(message.path)), path: message.path });
        return;
      }
      case "pin": {
        const shown = await session.settledMessage();
        return pinMessage(services.server.send, session.target, shown, this.view.viewColumn);
      }
      case "duplicate":
        return services.duplicate(session.saved);
      case "rows":
        return list?.sendRows(message.from, message.count);
      case "selectRow":
        return this.selectRow(message.index);
      case "compareRows":
        return this.compare(message.indexes);
      case "listSettings":
        if (list) list.settings = message.settings;
        this.needsFirstRow = true;
        return session.retarget({ ...session.target, keepGoing: message.keepGoing || undefined });
      default:
        return session.act(message);
    }
  }

  private async pickContents(place: string, contents: string | undefined): Promise<void> {
    const chosen = await this.services.picker.pickContents(contents, this.session.target);
    if (!chosen) return;
    const { target, hex } = this.session;
    const others = target.contains?.filter((entry) => !entry.startsWith(`${place}=`)) ?? [];
    const contains = [...others, `${place}=${chosen.type.name}:${chosen.rules}`];
    await this.session.open({ ...target, contains, hex });
  }

  private async selectRow(index: number): Promise<void> {
    const row = await this.list?.row(index);
    if (row) await this.session.open({ ...this.session.target, hex: row.hex });
  }

  private async compare(indexes: number[]): Promise<void> {
    const side = async (index: number) => {
      const row = await this.list?.row(index);
      if (row?.hex === undefined)
        throw new Error("The list has changed. Select the two messages again.");
      const message = await this.services.server.send("asnlens/decode", {
        ...this.session.target,
        hex: row.hex,
      });
      if (message.kind !== "message") throw new Error(message.message);
      return { title: `Message ${row.number}`, message };
    };
    await this.services.comparer.show(await Promise.all(indexes.map(side)));
  }
}
