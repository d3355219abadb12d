// Packs the extension. Arguments go to vsce: `--out FILE`, `--target PLATFORM`.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync("server/asnlens") && !existsSync("server/asnlens.exe")) {
  console.error(
    "There is no server/asnlens to pack. `cargo xtask dist` builds it and runs this script.",
  );
  process.exit(1);
}

const given = process.argv.slice(2);
const out = given.some((argument) => /^(-o|--out)\b/.test(argument))
  ? []
  : ["--out", "asnlens.vsix"];
const options = ["--no-dependencies", "--allow-missing-repository", "--skip-license"];
const { status } = spawnSync(
  process.execPath,
  ["node_modules/@vscode/vsce/vsce", "package", ...options, ...out, ...given],
  { stdio: "inherit" },
);
process.exit(status ?? 1);
