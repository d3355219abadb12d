import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

rmSync("dist", { recursive: true, force: true });

const extension = await build({
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});

await build({
  entryPoints: [
    { in: "src/webview/main.ts", out: "panel" },
    { in: "src/webview/style/index.css", out: "panel" },
  ],
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "chrome122",
});

cpSync("../../docs/diagnostics.md", "dist/diagnostics.md");
cpSync("../../test-data/spacecraft", "dist/example", { recursive: true });

// The bundled libraries ask that their licences travel with them.
const libraries = new Set(
  Object.keys(extension.metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [],
  ),
);
const notices = ["../..", ...libraries].flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => {
      const owner = folder.split("node_modules/").slice(1).pop() ?? "asnlens";
      return `== ${owner} ==\n\n${readFileSync(join(folder, file), "utf8")}`;
    }),
);
writeFileSync("dist/LICENSES.txt", notices.join("\n"));
