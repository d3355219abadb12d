import type { PanelState, Picture, Preset } from "../../panel-messages";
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
  private readonly rules = button("", () => this.scene.post({ kind: "pickRules" }), "tag");
  private readonly undo = button("Undo", () => this.scene.post({ kind: "undo" }), "plain");
  private readonly redo = button("Redo", () => this.scene.post({ kind: "redo" }), "plain");
  private readonly pin = button(
    "Pin this message",
    () => this.scene.post({ kind: "pin" }),
    "plain",
  );
  private readonly copy;
  private readonly presets = segments<Preset>(
    "Show",
    [
      ["message", "Message"],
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
    this.rules.title = "Choose other encoding rules for this message";
    this.pin.title = "Keep it as a test, which fails when a change of the schema breaks it";
    const duplicate = button("New panel", () => scene.post({ kind: "duplicate" }), "plain");
    duplicate.title = "Open a copy, and leave this panel as it is";
    const tools = el(
      "div",
      "tools",
      this.undo,
      this.redo,
      button("Edit hex", () => editor.open("hex"), "plain"),
      button("Edit value", () => editor.open("json"), "plain"),
      this.pin,
      duplicate,
      this.copy.element,
    );
    this.element = el(
      "header",
      "",
      el("div", "about", this.type, this.summary),
      el("div", "bar", this.presets.element, tools),
    );
  }

  show({ type, preset, hasOwnMessage, canUndo, canRedo }: PanelState): void {
    this.undo.disabled = !canUndo;
    this.redo.disabled = !canRedo;
    this.presets.element.querySelector("button")?.toggleAttribute("disabled", !hasOwnMessage);
    this.type.textContent = type.slice(type.lastIndexOf(".") + 1) || "Choose a type";
    this.type.title = `${type}. Click to choose another type.`;
    this.presets.press(preset);
  }

  draw(): void {
    const { picture, model, problem } = this.scene;
    // With a problem, the picture is not the message that the user has asked for.
    this.pin.disabled = !model.message || problem !== undefined;
    this.copy.opener.disabled = !model.message;
    this.rules.textContent = picture ? rulesName(picture.rules) : "Rules";
    fill(this.summary, this.rules, picture ? size(picture) : undefined);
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
