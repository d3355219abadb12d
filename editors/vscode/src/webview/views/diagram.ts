import { clamp, el, fill, numberAt, segments } from "../dom";
import { contains, type Field } from "../model/model";
import { roleName, sign } from "../roles";
import { fieldMark, type Mark, type Scene, type View } from "../scene";
import { VirtualRows } from "../virtual-rows";
import { diagramRow, ruler, type Grid } from "./diagram-row";
import { pane } from "./pane";

/** Below this width, 32 digits do not fit in a row. */
const NARROW_PX = 440;

/** The RFC-style bit diagram. */
export class Diagram implements View, Grid {
  readonly element: HTMLElement;
  bitsPerRow = 32;
  private chosen?: number;
  private bitWidth = 0;
  private readonly pen = new OffscreenCanvas(1, 1).getContext("2d");
  private readonly ruler = el("div", "cells");
  private readonly legend = el("div", "legend");
  private readonly rows = new VirtualRows(
    36,
    (row) => diagramRow(this.scene.model, row, this),
    () => this.paint(),
  );
  private readonly widths = segments(
    "Bits a row",
    [8, 16, 32].map((bits): [number, string] => [bits, String(bits)]),
    (bits) => {
      this.chosen = bits;
      this.drawRows();
      if (this.scene.selected) this.scrollTo(this.scene.selected);
    },
  );

  constructor(private readonly scene: Scene) {
    const list = this.rows.element;
    list.role = "group";
    list.ariaLabel = "Bit diagram. Arrow keys move between fields.";
    const heading = el("div", "bit-row ruler heading", el("span", "gutter", "Byte"), this.ruler);
    this.element = pane("diagram", "Bits", [this.legend, this.widths.element], heading, list);

    new ResizeObserver(() => this.drawRows()).observe(this.ruler);
    list.addEventListener("mousemove", (event) => {
      const field = this.fieldAt(event);
      scene.hover(field && fieldMark(field), this);
    });
    list.addEventListener("mouseleave", () => scene.hover(undefined, this));
    list.addEventListener("click", (event) => {
      const field = this.fieldAt(event);
      if (field) scene.select(fieldMark(field), this);
      scene.reveal(field, event.shiftKey);
    });
    list.addEventListener("keydown", (event) => {
      if (this.press(event)) event.preventDefault();
    });
  }

  fits(text: string, bits: number): boolean {
    // The margin allows for the borders, and for the bold of a value.
    return (this.pen?.measureText(text).width ?? 0) * 1.06 + 4 <= bits * this.bitWidth;
  }

  draw(): void {
    const roles = new Set(this.scene.model.leaves.map((leaf) => leaf.role));
    roles.delete("group");
    const keys = [...roles].map((role) => {
      const swatch = el("span", "swatch", sign(role));
      swatch.dataset.role = role;
      return el("span", "", swatch, roleName(role));
    });
    fill(this.legend, ...keys);
    this.drawRows();
  }

  paint(): void {
    const { model, hovered, selected, faulty } = this.scene;
    for (const box of this.rows.drawn(".box")) {
      const field = model.fields[Number(box.dataset.field)];
      const within = (mark?: Mark) => field && mark?.fields.some((outer) => contains(outer, field));
      box.classList.toggle("hovered", within(hovered) ?? false);
      box.classList.toggle("selected", within(selected) ?? false);
      box.classList.toggle("faulty", field === faulty);
    }
  }

  scrollTo({ from, to }: Mark): void {
    this.rows.show(
      Math.floor(from / this.bitsPerRow),
      Math.floor(Math.max(from, to - 1) / this.bitsPerRow),
    );
  }

  private drawRows(): void {
    const width = this.ruler.clientWidth;
    this.bitsPerRow = this.chosen ?? (width > 0 && width < NARROW_PX ? 16 : 32);
    this.bitWidth = width / this.bitsPerRow;
    this.widths.press(this.bitsPerRow);
    this.element.style.setProperty("--bits", String(this.bitsPerRow));
    if (this.pen) this.pen.font = `11px ${getComputedStyle(this.element).fontFamily}`;
    fill(this.ruler, ...ruler(this));
    this.rows.reset(Math.ceil(this.scene.model.bits / this.bitsPerRow));
  }

  private press({ key, shiftKey }: KeyboardEvent): boolean {
    const { model, selected } = this.scene;
    const field = selected?.fields[0];
    if (key === "Enter") {
      this.scene.reveal(field, shiftKey);
      return true;
    }
    const [from, to] = field ? [field.offset, field.offset + field.bits] : [0, 0];
    const page = this.rows.pageRows * this.bitsPerRow;
    const targets: Partial<Record<string, number>> = {
      ArrowRight: to,
      ArrowLeft: from - 1,
      ArrowDown: field ? Math.max(to, from + this.bitsPerRow) : 0,
      ArrowUp: from - this.bitsPerRow,
      PageDown: Math.max(to, from + page),
      PageUp: from - page,
      Home: 0,
      End: Infinity,
    };
    const target = targets[key];
    if (target === undefined) return false;
    const bit = clamp(target, 0, model.bits - 1);
    const [leaf] = model.overlapping(bit, bit + 1);
    if (leaf) this.scene.select(fieldMark(leaf));
    return true;
  }

  private fieldAt(event: Event): Field | undefined {
    return this.scene.model.fields[numberAt(event, "field") ?? -1];
  }
}
