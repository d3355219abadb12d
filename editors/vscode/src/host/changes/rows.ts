import * as vscode from "vscode";
import { count, shorten, spacedHex } from "../../webview/format";
import { placeOf, type Change, type Comparison, type Verdict } from "./comparison";

const ICONS: Record<Verdict, [icon: string, colour: string]> = {
  breaks: ["error", "errorForeground"],
  undecided: ["question", "editorWarning.foreground"],
  compatible: ["pass", "testing.iconPassed"],
};
const SHOWN_BYTES = 16;

/** Its texts are strings, in which a tree finds no Markdown, icon or link. */
export class Row extends vscode.TreeItem {
  children: Row[] = [];

  constructor(label: string, description: string) {
    super(label);
    this.description = shorten(description, 400);
    this.tooltip = shorten(`${label}: ${description}`, 2000);
  }
}

export function rowsOf({ changes, warnings }: Comparison): Row[] {
  const warningRow = (warning: string) => {
    const row = new Row("Warning", warning);
    row.iconPath = new vscode.ThemeIcon("warning", new vscode.ThemeColor(ICONS.undecided[1]));
    return row;
  };
  return [...changes.map(changeRow), ...warnings.map(warningRow)];
}

function changeRow(change: Change): Row {
  const { verdict, witness } = change;
  const row = new Row(placeOf(change), `${verdict}: ${change.message}`);
  const [icon, colour] = ICONS[verdict];
  row.iconPath = new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour));
  if (change.file) row.command = call("asnlens.goToChange", "Go to the change", change);
  const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  row.collapsibleState = verdict === "compatible" ? Collapsed : Expanded;
  row.children = [
    new Row("Old to new", change.old_to_new),
    new Row("New to old", change.new_to_old),
  ];
  if (change.reaches.length > 0) row.children.push(new Row("Reaches", change.reaches.join(", ")));
  if (witness) {
    const { hex, sender, type } = witness;
    const start = spacedHex(hex.slice(0, 2 * SHOWN_BYTES));
    const bytes =
      hex.length > 2 * SHOWN_BYTES ? `${start}… (${count(hex.length / 2, "byte")})` : start;
    const opener = new Row(
      "Open the witness",
      `${bytes || "no bytes"}, which the ${sender} version sends as ${type}`,
    );
    opener.iconPath = new vscode.ThemeIcon("file-binary");
    opener.command = call("asnlens.openWitness", "Open the witness", change);
    row.children.push(opener);
  }
  return row;
}

function call(command: string, title: string, change: Change): vscode.Command {
  return { command, title, arguments: [change] };
}
