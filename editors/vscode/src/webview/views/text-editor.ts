import type { Action } from "../../panel-messages";
import { button, el, segments } from "../dom";
import { spacedHex } from "../format";
import type { Scene, View } from "../scene";

type Form = "hex" | "json" | "notation";

const PAUSE_MS = 150;

/** Edits the whole message as text: its bytes, or its value. */
export class TextEditor implements View {
  readonly element: HTMLElement;
  private readonly area = el("textarea");
  private readonly forms = segments<Form>(
    "Edit as",
    [
      ["hex", "Hex"],
      ["json", "JSON"],
      ["notation", "Value notation"],
    ],
    (form) => this.open(form),
  );
  private form: Form = "hex";
  private pause?: number;
  private opener: Element | null = null;
  /** The text is the user's own, and must not be rewritten under their hands. */
  private typed = false;

  constructor(private readonly scene: Scene) {
    const close = button("Close", () => this.close(), "link");
    this.element = el("div", "text-editor", el("div", "bar", this.forms.element, close), this.area);
    this.element.hidden = true;
    this.element.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.close();
    });
    this.area.spellcheck = false;
    this.area.ariaLabel = "The message as text";
    this.area.addEventListener("input", () => {
      const text = this.area.value;
      const action: Action =
        this.form === "hex"
          ? { kind: "hex", text }
          : { kind: "value", text, notation: this.form === "notation" };
      this.typed = true;
      clearTimeout(this.pause);
      this.pause = window.setTimeout(() => scene.post(action), PAUSE_MS);
    });
  }

  open(form = this.form, byte?: number): void {
    if (this.element.hidden) this.opener = document.activeElement;
    this.form = form;
    this.forms.press(form);
    this.element.hidden = false;
    this.area.rows = form === "hex" ? 3 : 9;
    this.area.placeholder = form === "hex" ? "Paste hex or a dump" : "Type a value";
    this.load();
    this.area.setSelectionRange(3 * (byte ?? 0), byte === undefined ? 0 : 3 * byte + 2);
    this.area.focus();
  }

  draw(): void {
    const mine =
      this.typed && (document.activeElement === this.area || this.scene.problem !== undefined);
    if (!this.element.hidden && !mine) this.load();
  }

  private load(): void {
    const text = this.scene.model.message?.[this.form] ?? "";
    const shown = this.form === "hex" ? spacedHex(text) : text;
    if (this.area.value !== shown) this.area.value = shown;
    this.typed = false;
  }

  private close(): void {
    this.element.hidden = true;
    if (this.opener instanceof HTMLElement) this.opener.focus();
  }
}
