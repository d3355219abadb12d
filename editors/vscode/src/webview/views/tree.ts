import { button, clamp, el, numberAt } from "../dom";
import { isLeaf, keyOf, type Field } from "../model/model";
import { fieldMark, type Mark, type Scene, type View } from "../scene";
import { VirtualRows } from "../virtual-rows";
import type { FieldMenu } from "./field-menu";
import { Finder } from "./finder";
import { pane } from "./pane";
import { treeHeading, treeRow } from "./tree-row";
import { ValueInput } from "./value-input";

export class Tree implements View {
  readonly element: HTMLElement;
  private readonly rows = new VirtualRows(
    22,
    (row) => this.row(row),
    () => this.paint(),
  );
  readonly finder = new Finder({
    changed: () => {
      this.draw();
      this.selectMatch(0);
    },
    step: (by) => this.selectMatch(by),
    leave: () => this.rows.element.focus(),
  });
  private matches: Field[] = [];
  private found = new Uint8Array();
  private readonly heading = treeHeading();
  private readonly input: ValueInput;
  private readonly collapsed = new Set<string>();
  private visible: Field[] = [];
  /** For each field, its own row or that of the group that hides it. */
  private rowOf = new Int32Array();

  constructor(
    private readonly scene: Scene,
    private readonly menu: FieldMenu,
  ) {
    const list = this.rows.element;
    list.role = "tree";
    list.ariaLabel = "Fields";
    this.input = new ValueInput(scene, list);
    this.rows.canvas.append(this.input.element);
    const folds = [
      button("Fold all", () => this.foldAll(true), "plain"),
      button("Unfold", () => this.foldAll(false), "plain"),
    ];
    this.element = pane(
      "tree",
      "Fields",
      [this.finder.element, el("div", "folds", ...folds)],
      this.heading,
      list,
    );

    list.addEventListener("mousemove", (event) => {
      const field = this.fieldAt(event);
      scene.hover(field && fieldMark(field), this);
    });
    list.addEventListener("mouseleave", () => scene.hover(undefined, this));
    list.addEventListener("click", (event) => this.click(event));
    list.addEventListener("contextmenu", (event) => {
      const field = this.fieldAt(event);
      if (!field || !this.hasMenu(field)) return;
      event.preventDefault();
      scene.select(fieldMark(field), this);
      menu.ask(field, event, list);
    });
    list.addEventListener("keydown", (event) => {
      if (event.target !== this.input.element && this.press(event)) event.preventDefault();
    });
  }

  draw(): void {
    const { fields, message } = this.scene.model;
    this.element.classList.toggle("of-type", !message);
    this.heading.querySelector(".value")?.replaceChildren(message ? "Value" : "Note");
    // The indent shrinks so that the deepest field keeps room for its name.
    const deepest = fields.reduce((depth, field) => Math.max(depth, field.depth), 1);
    this.element.style.setProperty("--deepest", String(deepest));

    const matches = this.finder.matches(fields);
    this.matches = matches ?? [];
    this.found = new Uint8Array(fields.length);
    for (const field of this.matches) this.found[field.index] = 1;
    const kept = matches && this.finder.isFiltering ? withKin(matches, fields.length) : undefined;

    this.visible = [];
    this.rowOf = new Int32Array(fields.length);
    for (let field = fields[0]; field;) {
      const isShown = kept?.[field.index] !== 0;
      const next = !isShown || this.isCollapsed(field) ? field.end : field.index + 1;
      const row = isShown ? this.visible.length : (this.rowOf[field.parent?.index ?? -1] ?? -1);
      this.rowOf.fill(row, field.index, next);
      if (isShown) this.visible.push(field);
      field = fields[next];
    }
    this.rows.reset(this.visible.length);

    if (this.input.path === undefined) return;
    const edited = fields.find((field) => field.path === this.input.path && this.isEditable(field));
    const cell = edited && this.valueCell(edited);
    if (cell) this.input.cover(cell);
    else this.input.close();
  }

  paint(): void {
    const rowsOf = (mark?: Mark) => mark?.fields.map((field) => this.rowOf[field.index]) ?? [];
    const [hovered, selected] = [rowsOf(this.scene.hovered), rowsOf(this.scene.selected)];
    this.rows.element.removeAttribute("aria-activedescendant");
    for (const element of this.rows.drawn(".field")) {
      const row = this.rowOf[Number(element.dataset.field)];
      element.classList.toggle("hovered", hovered.includes(row));
      element.ariaSelected = String(element.classList.toggle("selected", selected.includes(row)));
      if (row === selected[0]) this.rows.element.setAttribute("aria-activedescendant", element.id);
    }
  }

  scrollTo({ fields }: Mark): void {
    const rows = fields.map((field) => this.rowOf[field.index] ?? 0);
    if (rows.length > 0) this.rows.show(Math.min(...rows), Math.max(...rows));
  }

  uncover(field: Field): void {
    let hasOpened = false;
    for (let outer = field.parent; outer; outer = outer.parent) {
      if (this.collapsed.delete(keyOf(outer))) hasOpened = true;
    }
    if (hasOpened) this.draw();
  }

  /** Goes to the next match or the one before; with 0, to the first from the selection on. */
  private selectMatch(by: number): void {
    const at = this.scene.selected?.fields[0]?.index ?? -1;
    const { matches } = this;
    const match =
      by < 0
        ? (matches.findLast(({ index }) => index < at) ?? matches.at(-1))
        : (matches.find(({ index }) => index >= at + by) ?? matches[0]);
    if (match) this.uncover(match);
    this.select(match);
  }

  /** The outermost group stays open, or there would be one row. */
  private foldAll(isFolded: boolean): void {
    this.collapsed.clear();
    for (const field of isFolded ? this.scene.model.fields : []) {
      if (field.parent && !isLeaf(field)) this.collapsed.add(keyOf(field));
    }
    this.draw();
  }

  private openMenu(field: Field): void {
    const place = this.valueCell(field)?.getBoundingClientRect();
    if (place && this.hasMenu(field))
      this.menu.ask(field, { x: place.left, y: place.bottom }, this.rows.element);
  }

  private row(row: number): HTMLElement {
    const field = this.visible[row] as Field;
    const { faulty } = this.scene;
    return treeRow(field, {
      collapsed: this.isCollapsed(field),
      editable: this.isEditable(field),
      found: this.found[field.index] === 1,
      hasMenu: this.hasMenu(field),
      faulty: faulty !== undefined && this.rowOf[faulty.index] === row,
    });
  }

  private click(event: MouseEvent): void {
    const field = this.fieldAt(event);
    if (!field) return;
    const target = event.target as Element;
    this.scene.select(fieldMark(field), this);
    if (target.matches(".twisty")) this.toggle(field);
    else if (target.matches(".more")) this.openMenu(field);
    else if (target.closest(".editable")) this.edit(field);
    else this.scene.reveal(field, event.shiftKey);
  }

  private press({ key, shiftKey }: KeyboardEvent): boolean {
    const row = this.rowOf[this.scene.selected?.fields[0]?.index ?? -1] ?? -1;
    const field = this.visible[row];
    const page = this.rows.pageRows;
    const expanded = field !== undefined && !isLeaf(field) && !this.isCollapsed(field);
    const steps: Partial<Record<string, number>> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
      ArrowRight: expanded ? 1 : undefined,
    };
    const step = steps[key];
    if (step !== undefined)
      this.select(this.visible[clamp(row + step, 0, this.visible.length - 1)]);
    else if (!field) return false;
    else if (key === "ArrowLeft" && !expanded) this.select(field.parent);
    else if (key === "ArrowLeft" || key === "ArrowRight" || key === " ") this.toggle(field);
    else if (key === "Enter") this.scene.reveal(field, shiftKey);
    else if (key === "ContextMenu" || key === "F4") this.openMenu(field);
    else if (key === "F2" && this.isEditable(field)) this.edit(field);
    else if (key === "F2") this.openMenu(field);
    else return false;
    return true;
  }

  private select(field: Field | undefined): void {
    if (field) this.scene.select(fieldMark(field));
  }

  private toggle(field: Field): void {
    if (isLeaf(field)) return;
    if (!this.collapsed.delete(keyOf(field))) this.collapsed.add(keyOf(field));
    this.draw();
  }

  private edit(field: Field): void {
    this.scrollTo(fieldMark(field));
    const cell = this.valueCell(field);
    if (cell && this.isEditable(field)) this.input.open(field, cell);
  }

  private valueCell(field: Field): Element | undefined {
    return this.rows.drawn(`#field-${field.index} .value`)[0];
  }

  private fieldAt(event: Event): Field | undefined {
    return this.scene.model.fields[numberAt(event, "field") ?? -1];
  }

  private isCollapsed(field: Field): boolean {
    return this.collapsed.size > 0 && !isLeaf(field) && this.collapsed.has(keyOf(field));
  }

  private hasMenu(field: Field): boolean {
    const { message } = this.scene.model;
    return (
      ["value", "group", "presence", "index"].includes(field.role) &&
      message !== undefined &&
      !message.error
    );
  }

  /** Part of a value cannot be encoded, so nothing is editable after a failed decode. */
  private isEditable(field: Field): boolean {
    const { message } = this.scene.model;
    return field.role === "value" && message !== undefined && !message.error;
  }
}

/** Marks the fields, with the groups around them and all that they hold. */
function withKin(matches: Field[], count: number): Uint8Array {
  const kept = new Uint8Array(count);
  for (const field of matches) {
    if (kept[field.index]) continue;
    kept.fill(1, field.index, field.end);
    for (let outer = field.parent; outer && !kept[outer.index]; outer = outer.parent)
      kept[outer.index] = 1;
  }
  return kept;
}
