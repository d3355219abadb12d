import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";

/** Links each diagnostic's code to its entry in the page that ships with the extension. */
export function linkCodes(extensionPath: string): NonNullable<Middleware["handleDiagnostics"]> {
  const path = join(extensionPath, "dist", "diagnostics.md");
  const lines = readFileSync(path, "utf8").split(/\r?\n/);
  const targets = new Map<unknown, vscode.Uri>();
  lines.forEach((line, index) => {
    if (line.startsWith("### ")) {
      targets.set(line.slice(4), vscode.Uri.file(path).with({ fragment: `L${index + 1}` }));
    }
  });
  return (uri, diagnostics, next) => {
    for (const diagnostic of diagnostics) {
      const target = targets.get(diagnostic.code);
      if (target) diagnostic.code = { value: diagnostic.code as string, target };
    }
    next(uri, diagnostics);
  };
}
