import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.enableExperiments": false,
  "workbench.tips.enabled": false,
  "workbench.editor.enablePreview": false,
  "chat.disableAIFeatures": true,
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "remote.autoForwardPorts": false,
  "git.enabled": false,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
};

export function vsixPath(): string {
  const path = resolve(process.argv[2] ?? process.env.ASNLENS_VSIX ?? "asnlens.vsix");
  if (!existsSync(path))
    throw new Error(`${path} is missing. Run \`cargo xtask dist\`, or name a .vsix.`);
  return path;
}

/** Starts a VS Code with only this extension, keeping all its state under `home`. */
export async function startCodeServer(vsix: string, home: string, settings: object) {
  const root = execFileSync("sh", ["scripts/install-code-server.sh"], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  }).trim();
  const node = join(root, "node/bin/node");
  const entry = join(root, "node_modules/code-server/out/node/entry.js");
  const args = [
    entry,
    "--user-data-dir",
    join(home, "data"),
    "--extensions-dir",
    join(home, "extensions"),
  ];
  // Without VSCODE_CLI the extension host loses PATH.
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    TMPDIR: home,
    EXTENSIONS_GALLERY: "{}",
    VSCODE_CLI: "1",
  };

  mkdirSync(join(home, "data/User"), { recursive: true });
  writeFileSync(join(home, "data/User/settings.json"), JSON.stringify({ ...QUIET, ...settings }));
  execFileSync(node, [...args, "--install-extension", vsix], { env });

  const off = ["telemetry", "update-check", "workspace-trust", "proxy"].map(
    (what) => `--disable-${what}`,
  );
  const child = spawn(node, [...args, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...off], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "exit");
  // It forks, so the whole process group has to end.
  const kill = () => {
    if (child.pid && child.exitCode === null && child.signalCode === null)
      process.kill(-child.pid, "SIGKILL");
  };
  process.once("exit", kill);

  const url = await new Promise<string>((found, failed) => {
    let output = "";
    child.stdout.on("data", (chunk) => {
      output += String(chunk);
      const address = /listening on (http:\S+)\s/.exec(output)?.[1];
      if (address) found(address);
    });
    void exited.then(() => failed(new Error(`code-server ended:\n${output}`)));
  });
  const stop = async () => {
    kill();
    await exited;
  };
  return { url, stop };
}
