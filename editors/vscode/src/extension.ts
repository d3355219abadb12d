import * as vscode from "vscode";
import { clipboardBytes, selectedBytes, type Given } from "./host/bytes";
import { locateConfigSchema } from "./host/config-schema";
import { openExample } from "./host/example";
import { generate } from "./host/generate";
import { Panels, RECORDING_EDITOR } from "./host/panels";
import { reporting } from "./host/report";
import { RulesStatus } from "./host/rules-status";
import { Server } from "./host/server";
import { TypePicker } from "./host/type-picker";
import { verifyType } from "./host/verify";
import type { ShowPanel, Verify, WithInstance } from "./protocol";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  locateConfigSchema(context.extension);
  const server = (running = new Server(context));
  const picker = new TypePicker(server.send, context.workspaceState);
  const panels = new Panels(context, server, picker);
  const status = new RulesStatus(server);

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
      if (what.sample) tickWalkthrough("hasEncoded");
      return panels.show(what);
    },
    withInstance,
    verify: (what: Verify) => verifyType(what, server, panels, context.extensionPath),
    generateRust: () => generate("gen", server, context.workspaceState),
    generateDocument: () => generate("doc", server, context.workspaceState),
    selectRules: () => status.select(),
    openExample: (part?: string) => openExample(context, part),
    restartServer: () => server.restart(),
    showLog: () => server.log.show(true),
  };
  for (const [name, run] of Object.entries<(argument: never) => unknown>(commands)) {
    context.subscriptions.push(vscode.commands.registerCommand(`asnlens.${name}`, reporting(run)));
  }
  const editsOfAcn = vscode.workspace.onDidChangeTextDocument(({ document }) => {
    if (document.languageId !== "acn") return;
    tickWalkthrough("hasEditedAcn");
    editsOfAcn.dispose();
  });
  context.subscriptions.push(panels, status, editsOfAcn);
  void server.restart();
}

/** The walkthrough hears of no command that a code lens runs, so its steps wait for these keys. */
function tickWalkthrough(key: string): void {
  void vscode.commands.executeCommand("setContext", `asnlens.${key}`, true);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
