import { el } from "./dom";

const SPARE_ROWS = 4;

/** A scrolling list of rows of one height, of which only the visible ones exist. */
export class VirtualRows {
  readonly canvas = el("div", "canvas");
  readonly element = el("div", "rows", this.canvas);
  private readonly rows = new Map<number, HTMLElement>();
  count = 0;

  constructor(
    readonly rowHeight: number,
    private readonly make: (row: number) => HTMLElement,
    private readonly afterDraw: () => void,
  ) {
    this.element.tabIndex = 0;
    this.element.addEventListener("scroll", () => this.update());
    new ResizeObserver(() => this.update()).observe(this.element);
  }

  get pageRows(): number {
    return Math.max(1, Math.floor(this.element.clientHeight / this.rowHeight) - 1);
  }

  /** Draws every visible row anew, at the same scroll position. */
  reset(count = this.count): void {
    this.count = count;
    for (const row of this.rows.values()) row.remove();
    this.rows.clear();
    this.canvas.style.height = `${count * this.rowHeight}px`;
    this.update();
  }

  /** Scrolls as little as shows the rows, or the first of them when they do not fit. */
  show(first: number, last = first): void {
    const { scrollTop, clientHeight } = this.element;
    const [top, bottom] = [first * this.rowHeight, (last + 1) * this.rowHeight];
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, bottom - clientHeight));
    this.update();
  }

  drawn(selector: string): NodeListOf<HTMLElement> {
    return this.canvas.querySelectorAll(selector);
  }

  private update(): void {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / this.rowHeight) - SPARE_ROWS);
    const end = Math.min(
      this.count,
      Math.ceil((scrollTop + clientHeight) / this.rowHeight) + SPARE_ROWS,
    );
    for (const [index, row] of this.rows) {
      if (index >= first && index < end) continue;
      row.remove();
      this.rows.delete(index);
    }
    // Backwards, so that document order stays reading order.
    for (let index = end - 1; index >= first; index--) {
      if (this.rows.has(index)) continue;
      const row = this.make(index);
      row.style.top = `${index * this.rowHeight}px`;
      row.style.height = `${this.rowHeight}px`;
      this.canvas.insertBefore(row, this.rows.get(index + 1) ?? null);
      this.rows.set(index, row);
    }
    this.afterDraw();
  }
}
