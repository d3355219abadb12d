import * as vscode from "vscode";
import type { Pin, PinFile, ShowPanel } from "../../protocol";
import { rulesName } from "../../rules";
import { withoutIcons } from "../plain-text";
import { describe } from "../report";
import { editorLocation } from "../reveal";
import type { Server } from "../server";
import { Refresher } from "./refresher";

/** The pins are not run again for every key that is typed in a schema. */
const PAUSE_BEFORE_RUNNING_MS = 500;

/** The pinned messages in the Test Explorer: each file, and under it its pins. */
export class PinExplorer implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController(
    "asnlens.pins",
    "Pinned messages",
  );
  private readonly profile: vscode.TestRunProfile;
  private readonly refresher = new Refresher(() => this.refresh(), PAUSE_BEFORE_RUNNING_MS);
  private readonly changes: vscode.Disposable;
  private pins = new Map<vscode.TestItem, Pin>();
  /** The answer whose verdicts are on show. */
  private reported = "";

  constructor(private readonly server: Server) {
    const { controller } = this;
    this.profile = controller.createRunProfile(
      "Run",
      vscode.TestRunProfileKind.Run,
      (request) => this.run(request),
      true,
    );
    controller.refreshHandler = () => this.refresh();
    this.changes = server.onDidChange(() => this.refresher.schedule());
  }

  /** What the panel needs to show a pin. */
  messageOf(item: vscode.TestItem): ShowPanel {
    const { type, rules, hex, message } = this.pins.get(item) ?? {};
    if (!type) throw new Error(`This pin cannot be opened. ${message ?? "It has gone."}`);
    if (hex === undefined) throw new Error("This pin has no bytes to show.");
    return { type, rules, hex };
  }

  dispose(): void {
    vscode.Disposable.from(this.changes, this.refresher, this.controller).dispose();
  }

  /** Shows the verdicts unasked, if they have changed. */
  private async refresh(): Promise<void> {
    try {
      const answer = await this.load();
      if (answer === this.reported) return;
      this.reported = answer;
      if (this.pins.size === 0) return;
      // A run that is not continuous would open each failure over the text that is being typed.
      const request = new vscode.TestRunRequest(undefined, undefined, this.profile, true);
      const run = this.controller.createTestRun(request, "Pins after a change", false);
      for (const [item, pin] of this.pins) report(run, item, pin);
      run.end();
    } catch (error) {
      this.server.log.appendLine(`The pins could not be run: ${describe(error)}`);
      this.controller.invalidateTestResults();
      this.reported = "";
    }
  }

  private async run(request: vscode.TestRunRequest): Promise<void> {
    const run = this.controller.createTestRun(request);
    const requested = () => [...this.pins].filter(([item]) => isRequested(item, request));
    try {
      // Its verdicts may be newer than those on show, and the next change must be able to take them back.
      if ((await this.load()) !== this.reported) this.reported = "";
      for (const [item, pin] of requested()) report(run, item, pin);
    } catch (error) {
      for (const [item] of requested()) run.errored(item, new vscode.TestMessage(describe(error)));
      this.reported = "";
    } finally {
      run.end();
    }
  }

  /** Brings the tree up to date, and gives the server's answer as text. */
  private async load(): Promise<string> {
    const { files } = await this.server.send("asnlens/pins", {});
    this.pins = new Map();
    this.controller.items.replace(files.map((file) => this.fileItem(file)));
    return JSON.stringify(files);
  }

  /** Items that exist are kept, so that the tree keeps its selection and its folds. */
  private fileItem({ uri: id, error, pins }: PinFile): vscode.TestItem {
    const { controller } = this;
    const uri = vscode.Uri.parse(id);
    const label = withoutIcons(vscode.workspace.asRelativePath(uri));
    const file = controller.items.get(id) ?? controller.createTestItem(id, label, uri);
    file.error = error;
    const pinItem = (pin: Pin) => {
      // The menus in package.json tell a pin from a file by this prefix.
      const id = `pin ${pin.line}`;
      const item = file.children.get(id) ?? controller.createTestItem(id, "", uri);
      Object.assign(item, captions(pin));
      item.range = new vscode.Range(pin.line, 0, pin.line, 0);
      this.pins.set(item, pin);
      return item;
    };
    file.children.replace(pins.map(pinItem));
    return file;
  }
}

/** The module's name would fill a narrow tree, and pins without a name differ only in their lines. */
function captions({ name, type, rules, line }: Pin): { label: string; description: string } {
  const typeName = type?.name.slice(type.name.lastIndexOf(".") + 1);
  const isUnnamed = name === type?.name;
  const notes = [isUnnamed ? `line ${line + 1}` : typeName, rules && rulesName(rules)];
  return {
    label: withoutIcons((isUnnamed && typeName) || name),
    description: notes.filter(Boolean).join(" · "),
  };
}

function isRequested(item: vscode.TestItem, { include, exclude }: vscode.TestRunRequest): boolean {
  const covers = (other: vscode.TestItem) => other === item || other === item.parent;
  return (include?.some(covers) ?? true) && !exclude?.some(covers);
}

function report(run: vscode.TestRun, item: vscode.TestItem, pin: Pin): void {
  if (pin.verdict === "passed") {
    run.passed(item);
    return;
  }
  // A string is shown as it is, and never as Markdown.
  const message = new vscode.TestMessage(withoutIcons(pin.message ?? pin.verdict));
  if (pin.location) message.location = editorLocation(pin.location);
  if (pin.verdict === "failed") run.failed(item, message);
  else run.errored(item, message);
}
