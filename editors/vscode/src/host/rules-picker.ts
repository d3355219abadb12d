import * as vscode from "vscode";
import type { Rules, Send, Target } from "../protocol";
import { RULES, rulesName } from "../rules";

/** Asks for the rules of one message. With its bytes, those under which they decode come first. */
export async function pickRules(
  send: Send,
  target: Target,
  hex: string | undefined,
): Promise<Rules | undefined> {
  const items = await Promise.all(
    (Object.keys(RULES) as Rules[]).map(async (rules) => {
      const result =
        hex === undefined ? undefined : await send("asnlens/decode", { ...target, rules, hex });
      const decodes = result?.kind === "message" && !result.error;
      const fits = decodes && result.leftOver === 0;
      const fit = fits ? "decodes every byte" : decodes && "leaves bytes over";
      const description = [fit, RULES[rules]?.long].filter(Boolean).join(" · ");
      return {
        label: rulesName(rules),
        description,
        rules,
        rank: Number(!fits) + Number(!decodes),
      };
    }),
  );
  items.sort((a, b) => a.rank - b.rank);
  return (
    await vscode.window.showQuickPick(items, { placeHolder: "The encoding rules of this message" })
  )?.rules;
}
