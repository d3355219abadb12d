import { clamp, el, numberAt } from "../dom";
import type { Mark, Scene, View } from "../scene";
import { VirtualRows } from "../virtual-rows";
import { pane } from "./pane";

/** Below this width, 16 bytes and their text do not fit in a row. */
const NARROW_PX = 520;

export class HexView implements View {
  readonly element: HTMLElement;
  private perRow = 16;
  private readonly rows = new VirtualRows(
    20,
    (row) => this.row(row),
    () => this.paint(),
  );

  constructor(
    private readonly scene: Scene,
    private readonly edit: (byte: number) => void,
  ) {
    const list = this.rows.element;
    list.role = "group";
    list.ariaLabel = "Bytes. Arrow keys move, F2 edits.";
    this.element = pane("hex", "Bytes", [], list);

    new ResizeObserver(() => {
      const perRow = this.element.clientWidth < NARROW_PX ? 8 : 16;
      if (perRow === this.perRow) return;
      this.perRow = perRow;
      requestAnimationFrame(() => this.draw());
    }).observe(this.element);
    list.addEventListener("mousemove", (event) => scene.hover(this.markAt(event), this));
    list.addEventListener("mouseleave", () => scene.hover(undefined, this));
    list.addEventListener("click", (event) => {
      const mark = this.markAt(event);
      if (mark) scene.select(mark, this);
      scene.reveal(mark?.fields[0], event.shiftKey);
    });
    list.addEventListener("dblclick", (event) => edit(numberAt(event, "byte") ?? 0));
    list.addEventListener("keydown", (event) => {
      if (this.press(event)) event.preventDefault();
    });
  }

  draw(): void {
    const { model } = this.scene;
    this.element.hidden = !model.message;
    this.rows.reset(Math.ceil(model.byteCount / this.perRow));
  }

  paint(): void {
    const { hovered, selected } = this.scene;
    for (const cell of this.rows.drawn("[data-byte]")) {
      const start = 8 * Number(cell.dataset.byte);
      const covers = (mark?: Mark) =>
        mark !== undefined && Math.max(mark.from, start) < Math.min(mark.to, start + 8);
      const isHovered = cell.classList.toggle("hovered", covers(hovered));
      const isSelected = cell.classList.toggle("selected", covers(selected));
      const mark = isHovered ? hovered : isSelected ? selected : undefined;
      if (!mark) continue;
      // The bar under a byte shows which of its bits are meant.
      cell.style.setProperty("--before", String(clamp(mark.from - start, 0, 8) / 8));
      cell.style.setProperty("--after", String(clamp(start + 8 - mark.to, 0, 8) / 8));
    }
  }

  scrollTo({ from, to }: Mark): void {
    const bits = 8 * this.perRow;
    this.rows.show(Math.floor(from / bits), Math.floor(Math.max(from, to - 1) / bits));
  }

  private row(row: number): HTMLElement {
    const { model } = this.scene;
    const first = row * this.perRow;
    const [pairs, text] = [el("span", "pairs"), el("span", "text")];
    pairs.style.setProperty("--bytes", String(this.perRow));
    text.ariaHidden = "true";
    for (let byte = first; byte < Math.min(first + this.perRow, model.byteCount); byte++) {
      const code = parseInt(model.pair(byte), 16);
      pairs.append(this.cell(byte, "byte", model.pair(byte)));
      text.append(
        this.cell(byte, "char", code >= 0x20 && code < 0x7f ? String.fromCharCode(code) : "·"),
      );
    }
    const offset = first.toString(16).toUpperCase().padStart(4, "0");
    return el("div", "hex-row", el("span", "gutter", offset), pairs, text);
  }

  private cell(byte: number, className: string, text: string): HTMLElement {
    const { model } = this.scene;
    const cell = el("span", className, text);
    cell.dataset.byte = String(byte);
    const role = model.overlapping(8 * byte, 8 * byte + 1)[0]?.role;
    cell.classList.toggle("outside", role === "left-over" || role === "unread");
    const stop = model.message?.error?.bit;
    if (stop !== undefined && byte === Math.min(stop >> 3, model.byteCount - 1)) {
      cell.classList.add(stop >> 3 === byte ? "faulty" : "cut");
    }
    return cell;
  }

  private press({ key, shiftKey }: KeyboardEvent): boolean {
    const { model, selected } = this.scene;
    const page = this.rows.pageRows * this.perRow;
    const steps: Partial<Record<string, number>> = {
      ArrowRight: 1,
      ArrowLeft: -1,
      ArrowDown: this.perRow,
      ArrowUp: -this.perRow,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[key];
    const byte = selected ? selected.from >> 3 : -1;
    if (step !== undefined)
      this.scene.select(this.scene.byteMark(clamp(byte + step, 0, model.byteCount - 1)));
    else if (key === "Enter") this.scene.reveal(selected?.fields[0], shiftKey);
    else if (key === "F2") this.edit(Math.max(0, byte));
    else return false;
    return true;
  }

  private markAt(event: Event): Mark | undefined {
    const byte = numberAt(event, "byte");
    return byte === undefined ? undefined : this.scene.byteMark(byte);
  }
}
