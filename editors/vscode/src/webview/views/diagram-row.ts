import { el } from "../dom";
import { roughBounds, initials, shorten } from "../format";
import type { Field, Model } from "../model/model";
import { isDrawnToScale } from "../model/sketch";
import { sign } from "../roles";

export interface Grid {
  bitsPerRow: number;
  /** Whether a label fits in a box of so many bits. */
  fits(text: string, bits: number): boolean;
}

export function ruler({ bitsPerRow }: Grid): HTMLElement[] {
  return Array.from({ length: bitsPerRow }, (_, bit) =>
    el("span", bit % 8 === 0 ? "first" : "", String(bit)),
  );
}

export function diagramRow(model: Model, row: number, grid: Grid): HTMLElement {
  const from = row * grid.bitsPerRow;
  const to = from + grid.bitsPerRow;
  const cells = el(
    "div",
    "cells",
    ...model.overlapping(from, to).map((leaf) => box(model, leaf, from, grid)),
  );

  const stop = model.message?.error?.bit;
  // A message that ends too early stops after its last bit, which may be the end of a row.
  if (stop !== undefined && Math.floor(Math.min(stop, model.bits - 1) / grid.bitsPerRow) === row) {
    const marker = el("div", "stop");
    marker.style.left = `${(100 * (Math.min(stop, model.bits) - from)) / grid.bitsPerRow}%`;
    marker.title = `Decoding stopped at bit ${stop}`;
    cells.append(marker);
  }
  return el(
    "div",
    "bit-row",
    el("span", "gutter", from < model.exactBits ? String(from / 8) : "⋮"),
    cells,
  );
}

function box(model: Model, field: Field, rowStart: number, grid: Grid): HTMLElement {
  const end = field.offset + field.bits;
  const from = Math.max(field.offset, rowStart);
  const to = Math.min(end, rowStart + grid.bitsPerRow);
  const main = isMainPart(field, from, grid.bitsPerRow);
  const text =
    captions(field, main).find((caption) => grid.fits(caption.join(" "), to - from)) ?? [];

  const element = el(
    "div",
    "box",
    el(
      "div",
      main ? "caption" : "caption continued",
      text[0],
      text[1] && el("b", "", ` ${text[1]}`),
    ),
    model.message
      ? digits(model, from, to)
      : el("div", "extent", main && extent(field, grid, to - from)),
  );
  element.style.gridColumn = `${from - rowStart + 1} / span ${to - from}`;
  element.dataset.field = String(field.index);
  element.dataset.role = field.role;
  element.classList.toggle("from-above", from > field.offset);
  element.classList.toggle("goes-on", to < end);
  element.classList.toggle(
    "elastic",
    field.node !== undefined && !isDrawnToScale(field.node, field.bits),
  );
  return element;
}

/** A field over several rows shows its value once, in the wider of its first two parts. */
function isMainPart({ offset, bits }: Field, from: number, bitsPerRow: number): boolean {
  const first = Math.min(bits, bitsPerRow - (offset % bitsPerRow));
  const second = Math.min(bits - first, bitsPerRow);
  return from === (first >= second ? offset : offset + first);
}

/** Ways to label a box, longest first: a name, and maybe a value. */
function captions(field: Field, main: boolean): string[][] {
  const mark = sign(field.role);
  const element = field.label.startsWith("[");
  // A tag, a length and the contents after them have no name but that of their field.
  const isPiece =
    ["tag", "length", "value"].includes(field.role) && !field.node && !field.definition.name;
  const owner = isPiece && field.parent?.path === field.path && field.parent.label;
  const name = element ? (field.parent?.label ?? "") + field.label : owner || field.label;
  const short = element ? field.label : initials(name);
  const value = main && !field.node ? shorten(field.value, 48) : "";
  const cut = [12, 9, 6, 4].filter((length) => !element && length < name.length);
  const forms = [
    [name, value],
    ...(element ? [[short, value]] : []),
    [name],
    ...cut.map((length) => [`${name.slice(0, length)}…`]),
    [short],
    [element ? "" : short.slice(0, 1)],
  ];
  return [...forms.map(([text = "", ...rest]) => [mark + text, ...rest]), [mark]];
}

function digits(model: Model, from: number, to: number): HTMLElement {
  const cells = Array.from({ length: to - from }, (_, index) =>
    el("span", index > 0 && (from + index) % 8 === 0 ? "first" : "", model.bit(from + index)),
  );
  return el("div", "digits", ...cells);
}

/** In the layout of a type: the size, and what makes the field come and go. */
function extent(field: Field, grid: Grid, room: number): string {
  const size = field.node ? roughBounds(field.node.bits) : "";
  let outer: Field | undefined = field;
  while (outer && !outer.node?.occurs) outer = outer.parent;
  const occurs = outer?.node?.occurs === "alternative" ? undefined : outer?.node?.occurs;
  const bits = `${size} bit${size === "1" ? "" : "s"}`;
  const forms = occurs ? [`${bits}, ${occurs}`, `${size}, ${occurs}`, bits, size] : [bits, size];
  return forms.find((form) => grid.fits(form, room)) ?? "";
}
