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
  /** A text that was refused when the user left its form. It comes back with the form. */
  private readonly drafts = new Map<Form, string>();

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
      this.typed = true;
      clearTimeout(this.pause);
      this.pause = window.setTimeout(() => this.send(), PAUSE_MS);
    });
  }

  open(form = this.form, byte?: number): void {
    if (this.element.hidden) this.opener = document.activeElement;
    else this.setAside();
    this.form = form;
    this.forms.press(form);
    this.element.hidden = false;
    this.area.rows = form === "hex" ? 3 : 9;
    this.area.placeholder = form === "hex" ? "Paste hex or a dump" : "Type a value";
    const draft = this.drafts.get(form);
    this.load();
    if (draft !== undefined) {
      this.drafts.delete(form);
      this.area.value = draft;
      this.typed = true;
      this.send();
    }
    this.area.setSelectionRange(3 * (byte ?? 0), byte === undefined ? 0 : 3 * byte + 2);
    this.area.focus();
  }

  draw(): void {
    const mine =
      this.typed && (document.activeElement === this.area || this.scene.problem !== undefined);
    if (!this.element.hidden && !mine) this.load();
  }

  private send(): void {
    const text = this.area.value;
    this.pause = undefined;
    this.scene.post(
      this.form === "hex"
        ? { kind: "hex", text }
        : { kind: "value", text, notation: this.form === "notation" },
    );
  }

  /** Keeps a refused text for later, and takes its error away with it. */
  private setAside(): void {
    const { kind } = this.scene.problem ?? {};
    clearTimeout(this.pause);
    if (this.pause !== undefined) this.send();
    if (!this.typed || !(kind === "refused" || kind === "badHex")) return;
    this.drafts.set(this.form, this.area.value);
    this.scene.post({ kind: "dismiss" });
  }

  private load(): void {
    const text = this.scene.model.message?.[this.form] ?? "";
    const shown = this.form === "hex" ? spacedHex(text) : text;
    if (this.area.value !== shown) this.area.value = shown;
    this.typed = false;
  }

  private close(): void {
    this.setAside();
    this.element.hidden = true;
    if (this.opener instanceof HTMLElement) this.opener.focus();
  }
}
