// Completion, a fix and a rename, in the packed extension with its server.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { eventually } from "../support/eventually";
import { Workbench } from "./workbench";

let code: Workbench;
before(async () => {
  code = await Workbench.start({ "files.autoSave": "afterDelay", "files.autoSaveDelay": 50 });
  await code.open("telemetry.acn");
});
after(() => code.stop());

const saved = (file: string) => () =>
  Promise.resolve(readFileSync(join(code.folder, file), "utf8"));
const squiggles = () => code.find(".monaco-editor .squiggly-error").count();

// First, since its squiggle shows that the server has started.
test("a fix widens a size", async () => {
  await code.goTo("Percent [encoding pos-int, size |7]");
  await code.press("Delete", "6");
  await eventually(squiggles, 1);
  await code.press("Control+.");
  await code.find(".action-widget .monaco-list-row", "size 7").waitFor();
  await code.press("Enter");
  await eventually(squiggles, 0);
  await eventually(saved("telemetry.acn"), /Percent \[encoding pos-int, size 7\]/);
});

test("completion offers the properties that fit, and then their values", async () => {
  await code.goTo("heaterOn [|]");
  await code.press("Control+Space");
  // The extension's snippets follow.
  const offered = async () =>
    (await code.find(".suggest-widget.visible .label-name").allInnerTexts()).slice(0, 3);
  await eventually(offered, ["true-value", "false-value", "align-to-next"]);
  await code.press("ArrowDown", "ArrowDown", "Enter", "Control+Space");
  await eventually(offered, ["byte", "word", "dword"]);
  await code.press("Enter");
  await eventually(saved("telemetry.acn"), /heaterOn \[align-to-next byte\]/);
});

test("a rename reaches both languages", async () => {
  await code.goTo("wheel|Speed [");
  await code.press("F2");
  await code.find(".rename-box input:visible").fill("spin");
  await code.press("Enter");
  await eventually(saved("telemetry.acn"), /spin \[align-to-next byte\]/);
  await eventually(saved("telemetry.asn"), /spin +Rpm,[^]*spin -1200/);
});

test("a diagnostic's code links to its entry", async () => {
  await code.goTo("Percent [encoding pos-int, size |7]");
  await code.press("Delete", "6");
  await eventually(saved("telemetry.acn"), /Percent \[encoding pos-int, size 6\]/);
  await eventually(squiggles, 1);
  const hover = await code.hover("Percent [encoding pos-int, si|ze 6]", /too-few-bits/);
  await hover.locator("a.code-link").click();
  await code.showing("diagnostics.md");
  await code.find(".view-line", /###.too-few-bits/).waitFor();
});
