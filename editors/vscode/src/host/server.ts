import * as vscode from "vscode";
import { CloseAction, ErrorAction, LanguageClient, State } from "vscode-languageclient/node";
import { SCHEMAS_CHANGED, type InitializationOptions, type Rules, type Send } from "../protocol";
import { serverCommand } from "./binary";
import { linkCodes } from "./diagnostic-links";
import { withoutLinks } from "./plain-text";
import { describe } from "./report";

export const LANGUAGES = ["asn1", "acn"];

/** Logs the library's errors without its pop-ups: ours say what to do. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

/** The language server's process, across restarts. */
export class Server {
  readonly log = vscode.window.createOutputChannel("asnlens");
  private readonly changed = new vscode.EventEmitter<void>();
  /** Earlier answers may be stale: a schema changed, or the server started or died. */
  readonly onDidChange = this.changed.event;
  private client?: LanguageClient;
  private starting = Promise.resolve();

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.log,
      this.changed,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration(async (event) => {
        if (event.affectsConfiguration("asnlens.server.path")) await this.restart();
        else if (event.affectsConfiguration("asnlens.rules")) await this.sendSettings();
      }),
    );
  }

  readonly send: Send = async (method, params) => {
    await this.starting;
    if (this.client?.state !== State.Running) {
      throw new Error('The asnlens server is not running. Run "asnlens: Restart Server".');
    }
    return this.client.sendRequest(method, params);
  };

  get running(): boolean {
    return this.client?.state === State.Running;
  }

  restart(): Promise<void> {
    this.starting = this.starting.then(async () => {
      await this.stop();
      try {
        await this.start();
      } catch (error) {
        void this.offerHelp(
          `The asnlens server could not start: ${describe(error).replace(/\.$/, "")}. ` +
            "Set asnlens.server.path to an asnlens binary, or clear it and install the extension built for this platform.",
        );
      }
      this.changed.fire();
    });
    return this.starting;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => this.log.appendLine(describe(error)));
  }

  /** The asnlens binary. */
  get command(): string {
    return serverCommand({
      configured: settings().get("server.path", "").trim(),
      extensionPath: this.context.extensionPath,
      workspacePath: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
      trusted: vscode.workspace.isTrusted,
    });
  }

  private async start(): Promise<void> {
    const { extensionPath } = this.context;
    const { command } = this;
    this.log.appendLine(`Starting ${command}`);

    let died: (error: Error) => void = () => undefined;
    const death = new Promise<never>((_, reject) => (died = reject));
    const client: LanguageClient = new QuietClient(
      "asnlens",
      "asnlens",
      // Not the workspace as cwd: Windows would look there first for a bare name.
      { command, args: ["lsp", "--stdio"], options: { cwd: extensionPath } },
      {
        documentSelector: LANGUAGES.flatMap((language) =>
          ["file", "untitled"].map((scheme) => ({ language, scheme })),
        ),
        initializationOptions: {
          panel: true,
          verify: true,
          instances: true,
          rules: rules(),
        } satisfies InitializationOptions,
        initializationFailedHandler: () => false,
        outputChannel: this.log,
        middleware: { handleDiagnostics: linkCodes(extensionPath) },
        // A hover's bounds link to the panel. No other command can run from one.
        markdown: { isTrusted: { enabledCommands: ["asnlens.showPanel"] } },
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => {
            died(new Error(`${command} ended at once`));
            if (this.client === client) this.lost();
            return { action: CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
    client.onNotification(SCHEMAS_CHANGED, () => this.changed.fire());
    // `start` may never settle when the process ends before it answers.
    await Promise.race([client.start(), death]).catch((error: unknown) => {
      const reason = describe(error);
      if (reason.includes("ENOENT")) throw new Error(`${command} was not found`);
      throw new Error(reason.includes(command) ? reason : `${command}: ${reason}`);
    });
    this.client = client;
  }

  private lost(): void {
    this.client = undefined;
    this.changed.fire();
    void this.offerHelp(
      "The asnlens server has stopped. Restart it; if it stops again, the log says why.",
    );
  }

  private async sendSettings(): Promise<void> {
    await this.starting;
    await this.client?.sendNotification("workspace/didChangeConfiguration", {
      settings: { asnlens: { rules: rules() } },
    });
  }

  private async offerHelp(message: string): Promise<void> {
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(
      withoutLinks(message),
      "Restart",
      "Show Log",
      "Settings",
    );
    if (choice === "Restart") await this.restart();
    if (choice === "Show Log") this.log.show();
    if (choice === "Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "asnlens.server.path");
    }
  }
}

export function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("asnlens");
}

export function rules(): Rules | "auto" {
  return settings().get("rules", "auto");
}
