import * as vscode from "vscode";
import { withoutLinks } from "./plain-text";

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Wraps a handler so that its failure reaches the user as a message. */
export function reporting<A extends unknown[]>(run: (...args: A) => unknown) {
  return async (...args: A): Promise<void> => {
    try {
      await run(...args);
    } catch (error) {
      void vscode.window.showErrorMessage(withoutLinks(describe(error)));
    }
  };
}
