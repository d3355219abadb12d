import * as vscode from "vscode";
import { clipboardBytes, selectedBytes, type Given } from "./host/bytes";
import type { Change } from "./host/changes/comparison";
import { ChangesView } from "./host/changes/view";
import { locateConfigSchema } from "./host/config-schema";
import { openExample } from "./host/example";
import { generate } from "./host/generate";
import { Panels, RECORDING_EDITOR } from "./host/panels";
import { PinExplorer } from "./host/pins/explorer";
import { reporting } from "./host/report";
import { RulesStatus } from "./host/rules-status";
import { Server } from "./host/server";
import { TypePicker } from "./host/type-picker";
import { verifyType } from "./host/verify";
import { Walkthrough } from "./host/walkthrough";
import type { ShowPanel, Verify, WithInstance } from "./protocol";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  locateConfigSchema(context.extension);
  const server = (running = new Server(context));
  const picker = new TypePicker(server.send, context.workspaceState);
  const panels = new Panels(context, server, picker);
  const status = new RulesStatus(server);
  const walkthrough = new Walkthrough();
  const pins = new PinExplorer(server);
  const changes = new ChangesView(server, panels, context.extensionPath);

  async function pickAndShow(given?: Given): Promise<void> {
    if (given && "lines" in given) return panels.showLines(given.lines);
    const target = await picker.pick(given?.hex);
    if (target) await panels.show({ ...target, ...given });
  }

  async function withInstance({ command, argument }: WithInstance): Promise<void> {
    const type = await picker.pickInstance(argument.type);
    if (type) await vscode.commands.executeCommand(command, { ...argument, type });
  }

  async function decodeFile(uri?: vscode.Uri): Promise<void> {
    const file = uri ?? (await vscode.window.showOpenDialog({ openLabel: "Decode" }))?.[0];
    if (file) await vscode.commands.executeCommand("vscode.openWith", file, RECORDING_EDITOR);
  }

  const commands = {
    decodeSelection: async () => pickAndShow(await selectedBytes(server.send)),
    decodeLines: async () => pickAndShow(await selectedBytes(server.send, true)),
    decodeClipboard: async () => pickAndShow(await clipboardBytes(server.send)),
    decodeFile,
    showLayout: () => pickAndShow(),
    showPanel: (what: ShowPanel) => {
      if (what.sample) walkthrough.tick("hasEncoded");
      return panels.show(what);
    },
    withInstance,
    verify: (what: Verify) => verifyType(what, server, panels, context.extensionPath),
    generateRust: () => generate("gen", server, context),
    generateDocument: () => generate("doc", server, context),
    openPin: (item: vscode.TestItem) => panels.show(pins.messageOf(item)),
    compareWithLastCommit: () => changes.compare(),
    compareAgain: () => changes.compareAgain(),
    goToChange: (change: Change) => changes.goTo(change),
    openWitness: (change: Change) => changes.openWitness(change),
    selectRules: () => status.select(),
    openExample: async (part?: string) => {
      await openExample(context, part);
      walkthrough.hasBegun = true;
    },
    restartServer: () => server.restart(),
    showLog: () => server.log.show(true),
  };
  for (const [name, run] of Object.entries<(argument: never) => unknown>(commands)) {
    context.subscriptions.push(vscode.commands.registerCommand(`asnlens.${name}`, reporting(run)));
  }
  context.subscriptions.push(panels, status, pins, changes, walkthrough);
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
