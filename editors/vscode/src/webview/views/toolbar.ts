import type { PanelState, Picture } from "../../panel-messages";
import type { Sample } from "../../protocol";
import { rulesName } from "../../rules";
import { button, el, fill, segments } from "../dom";
import { roughBounds, bytesOf, count } from "../format";
import type { Scene, View } from "../scene";
import { copyMenu } from "./copy-menu";
import type { TextEditor } from "./text-editor";

export class Toolbar implements View {
  readonly element: HTMLElement;
  private readonly type = button(
    "",
    () => this.scene.post({ kind: "pickType" }),
    "type-name drops",
  );
  private readonly summary = el("span", "summary");
  private readonly copy;
  private readonly presets = segments<Sample | "layout">(
    "Show",
    [
      ["layout", "Layout"],
      ["smallest", "Smallest"],
      ["typical", "Typical"],
      ["largest", "Largest"],
    ],
    (preset) => this.scene.post({ kind: "preset", preset }),
  );

  constructor(
    private readonly scene: Scene,
    editor: TextEditor,
  ) {
    this.copy = copyMenu(scene);
    const tools = el(
      "div",
      "tools",
      button("Edit hex", () => editor.open("hex"), "plain"),
      button("Edit value", () => editor.open("json"), "plain"),
      this.copy.element,
    );
    this.element = el(
      "header",
      "",
      el("div", "about", this.type, this.summary),
      el("div", "bar", this.presets.element, tools),
    );
  }

  show({ type, preset }: PanelState): void {
    this.type.textContent = type.slice(type.lastIndexOf(".") + 1);
    this.type.title = `${type}. Click to choose another type.`;
    this.presets.press(preset);
  }

  draw(): void {
    const { picture, model } = this.scene;
    this.copy.opener.disabled = !model.message;
    fill(
      this.summary,
      ...(picture ? [el("span", "tag", rulesName(picture.rules)), size(picture)] : []),
    );
  }
}

function size(picture: Picture): string {
  if (picture.kind === "layout") {
    const bits = picture.nodes[0]?.bits;
    return bits ? `${roughBounds(bytesOf(bits))} bytes · ${roughBounds(bits)} bits` : "";
  }
  const bytes = count(picture.hex.length / 2 - picture.leftOver, "byte");
  return `${bytes} · ${count(picture.bits, "bit")}${picture.error ? " read" : ""}`;
}
