import type { FromPanel, PanelState, Saved, ToPanel } from "../panel-messages";
import { el } from "./dom";
import { Scene } from "./scene";
import { Banners } from "./views/banners";
import { Details } from "./views/details";
import { Diagram } from "./views/diagram";
import { FieldMenu } from "./views/field-menu";
import { HexView } from "./views/hex";
import { MessageTable } from "./views/message-table";
import { TextEditor } from "./views/text-editor";
import { Toolbar } from "./views/toolbar";
import { Tree } from "./views/tree";

declare function acquireVsCodeApi(): {
  postMessage(message: FromPanel): void;
  setState(saved: Saved): void;
};

const host = acquireVsCodeApi();
const scene = new Scene((message) => host.postMessage(message));

const editor = new TextEditor(scene);
const toolbar = new Toolbar(scene, editor);
const table = new MessageTable(scene.post);
const banners = new Banners(scene);
const menu = new FieldMenu(scene);
const tree = new Tree(scene, menu);
const diagram = new Diagram(scene);
const hex = new HexView(scene, (byte) => editor.open("hex", byte));
const details = new Details(scene);
// What takes or frees height comes before the views that measure theirs.
scene.views.push(toolbar, editor, banners, hex, diagram, tree, details);

const panes = el("main", "", tree.element, el("div", "wire", diagram.element, hex.element));
document.body.append(
  table.element,
  toolbar.element,
  editor.element,
  banners.element,
  panes,
  details.element,
  menu.element,
);

let type: string | undefined;

function show(state: PanelState): void {
  const picture = state.picture === undefined ? scene.picture : state.picture;
  panes.hidden = details.element.hidden = picture === null;
  panes.classList.toggle("stale", state.problem?.kind === "unavailable");
  // An edit keeps the reader's place; another kind of picture starts at the top.
  if (state.type !== type || picture?.kind !== scene.picture?.kind) {
    for (const rows of panes.querySelectorAll(".rows")) rows.scrollTop = 0;
  }
  type = state.type;
  toolbar.show(state);
  banners.waitingEdits = state.waitingEdits ?? 0;
  banners.witness = state.witness;
  scene.show(picture, state.problem);
}

window.addEventListener("message", ({ data }: MessageEvent<string>) => {
  const message = JSON.parse(data) as ToPanel;
  if (message.kind === "save") host.setState(message.saved);
  else if (message.kind === "offers") menu.show(message);
  else if (message.kind === "list") table.show(message);
  else if (message.kind === "rows") table.take(message);
  else show(message);
});

window.addEventListener("keydown", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  const key = event.key.toLowerCase();
  // A box of text has a history of its own.
  const isTyping = (event.target as Element).matches("input, textarea");
  if (key === "f") tree.finder.focus();
  else if (key === "z" && !isTyping) scene.post({ kind: event.shiftKey ? "redo" : "undo" });
  else if (key === "y" && !isTyping) scene.post({ kind: "redo" });
  else return;
  event.preventDefault();
});

panes.hidden = true;
host.postMessage({ kind: "ready" });
