import type { FromPanel, PanelState } from "../panel-messages";
import { el } from "./dom";
import { Scene } from "./scene";
import { Banners } from "./views/banners";
import { Details } from "./views/details";
import { Diagram } from "./views/diagram";
import { HexView } from "./views/hex";
import { TextEditor } from "./views/text-editor";
import { Toolbar } from "./views/toolbar";
import { Tree } from "./views/tree";

declare function acquireVsCodeApi(): { postMessage(message: FromPanel): void };

const host = acquireVsCodeApi();
const scene = new Scene((message) => host.postMessage(message));

const editor = new TextEditor(scene);
const toolbar = new Toolbar(scene, editor);
const banners = new Banners(scene);
const tree = new Tree(scene);
const diagram = new Diagram(scene);
const hex = new HexView(scene, (byte) => editor.open("hex", byte));
const details = new Details(scene);
// What takes or frees height comes before the views that measure theirs.
scene.views.push(toolbar, editor, banners, hex, diagram, tree, details);

const panes = el("main", "", tree.element, el("div", "wire", diagram.element, hex.element));
document.body.append(toolbar.element, editor.element, banners.element, panes, details.element);

let type: string | undefined;
window.addEventListener("message", ({ data }: MessageEvent<string>) => {
  const state = JSON.parse(data) as PanelState;
  const picture = state.picture === undefined ? scene.picture : state.picture;
  panes.hidden = details.element.hidden = picture === null;
  panes.classList.toggle("stale", state.problem?.kind === "unavailable");
  // An edit keeps the reader's place; another kind of picture starts at the top.
  if (state.type !== type || picture?.kind !== scene.picture?.kind) {
    for (const rows of panes.querySelectorAll(".rows")) rows.scrollTop = 0;
  }
  type = state.type;
  toolbar.show(state);
  scene.show(picture, state.problem);
});

panes.hidden = true;
host.postMessage({ kind: "ready" });
