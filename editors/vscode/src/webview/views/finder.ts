import { button, el } from "../dom";
import type { Field } from "../model/model";

interface Handlers {
  changed(): void;
  step(by: 1 | -1): void;
  leave(): void;
}

/** Finds fields by name, type or value. */
export class Finder {
  readonly element: HTMLElement;
  private readonly input = el("input");
  private readonly counter = el("span", "counter");
  private readonly filter: HTMLButtonElement;
  private searched?: { fields: Field[]; texts: string[] };

  constructor(handlers: Handlers) {
    const { input } = this;
    this.filter = button(
      "Filter",
      () => {
        this.filter.ariaPressed = String(!this.isFiltering);
        handlers.changed();
      },
      "plain",
    );
    this.filter.title = "Show only the fields that match";
    this.filter.ariaPressed = "false";
    input.placeholder = "Find (Ctrl+F)";
    input.ariaLabel = "Find a field by its name, type or value";
    input.spellcheck = false;
    input.addEventListener("input", () => handlers.changed());
    input.addEventListener("keydown", ({ key, shiftKey }) => {
      if (key === "Enter") handlers.step(shiftKey ? -1 : 1);
      if (key !== "Escape") return;
      input.value = "";
      handlers.changed();
      handlers.leave();
    });
    this.counter.role = "status";
    this.element = el("div", "finder", input, this.counter, this.filter);
  }

  get isFiltering(): boolean {
    return this.filter.ariaPressed === "true";
  }

  focus(): void {
    this.input.focus();
    this.input.select();
  }

  /** In the order of the tree; `undefined` if nothing is sought. */
  matches(fields: Field[]): Field[] | undefined {
    const sought = this.input.value.trim().toLowerCase();
    this.counter.textContent = "";
    if (sought === "") return undefined;
    if (this.searched?.fields !== fields) {
      const text = ({ label, value, name, definition }: Field) =>
        `${label}\n${value}\n${name ?? ""}\n${definition.type ?? ""}`.toLowerCase();
      this.searched = { fields, texts: fields.map(text) };
    }
    const { texts } = this.searched;
    const found = fields.filter((_, index) => texts[index]?.includes(sought));
    this.counter.textContent = `${found.length.toLocaleString("en")} found`;
    return found;
  }
}
