import type { Edit } from "../../protocol";
import { el } from "../dom";
import type { Field } from "../model/model";
import type { Scene } from "../scene";

/** The box in which a value is edited. It floats over the rows, which come and go as they scroll. */
export class ValueInput {
  readonly element = el("input", "value-input");
  /** The path being edited. */
  path?: string;
  private last?: Edit;
  private original = "";

  constructor(
    private readonly scene: Scene,
    owner: HTMLElement,
  ) {
    const input = this.element;
    input.hidden = true;
    input.spellcheck = false;
    input.addEventListener("blur", () => this.close());
    input.addEventListener("keydown", (event) => {
      if (event.isComposing) return;
      if (event.key === "Escape") input.value = this.original;
      if (!["Enter", "Escape", "Tab"].includes(event.key)) return;
      event.preventDefault();
      owner.focus();
    });
  }

  open(field: Field, cell: Element): void {
    const input = this.element;
    // A refused text comes back, to be corrected rather than retyped.
    const refused = this.scene.problem?.kind === "refused" && this.last?.path === field.path;
    this.path = field.path;
    this.original = field.value;
    input.value = refused && this.last ? this.last.text : field.value;
    input.ariaLabel = `Value of ${field.label}`;
    input.hidden = false;
    this.cover(cell);
    input.focus();
    input.select();
  }

  cover(cell: Element): void {
    const origin = this.element.parentElement?.getBoundingClientRect();
    const { left, top, width } = cell.getBoundingClientRect();
    Object.assign(this.element.style, {
      left: `${left - (origin?.left ?? 0) - 4}px`,
      top: `${top - (origin?.top ?? 0)}px`,
      width: `${width + 8}px`,
    });
  }

  /** However the box is left, but by Escape, what was typed counts. */
  close(): void {
    if (this.path !== undefined && this.element.value !== this.original) {
      this.last = { path: this.path, text: this.element.value, notation: true };
      this.scene.post({ kind: "edit", edit: this.last });
    }
    this.path = undefined;
    this.element.hidden = true;
  }
}
