// The layout of a type, drawn as one message of it might lie: optional parts present,
// one element of each list, one alternative of each CHOICE.

import type { Layout, LayoutNode } from "../../protocol";
import { append, contains, isLeaf, Model, type Field } from "./model";

/** Wider fields are drawn cut short. */
const WIDEST = 128;

/** `through` is the index of a node whose alternatives are the ones to draw. */
export function sketchModel(layout: Layout, through = 0): Model {
  const fields = tree(layout);
  const wanted = fields[through];
  const drawn = new Set<Field | undefined>([undefined]);
  const decided = new Set<Field | undefined>();
  for (let field = wanted; field; field = field.parent) {
    if (field.node?.occurs === "alternative") decided.add(field.parent);
  }

  let cursor = 0;
  let exactBits = Infinity;
  for (const field of fields) {
    const { node, parent } = field;
    field.offset = cursor;
    if (!node || !drawn.has(parent)) continue;
    if (node.occurs === "alternative") {
      if (decided.has(parent) && !(wanted && contains(field, wanted))) continue;
      decided.add(parent);
    }
    drawn.add(field);
    if (!isLeaf(field)) continue;

    const there = node.offset.every((bound) => bound === String(cursor));
    if (!there) exactBits = Math.min(exactBits, cursor);
    const bits = width(node, cursor);
    if (!isDrawnToScale(node, bits)) exactBits = Math.min(exactBits, cursor + 1);
    for (let outer: Field | undefined = field; outer; outer = outer.parent) outer.bits += bits;
    cursor += bits;
  }
  return new Model(fields, undefined, exactBits);
}

export function isDrawnToScale(node: LayoutNode, bits: number): boolean {
  return node.bits.every((bound) => bound === String(bits));
}

function width({ bits: [min, max], role }: LayoutNode, cursor: number): number {
  if (min === max && Number(min) <= WIDEST) return Number(min);
  const most = Number(max ?? Infinity);
  if (role === "padding") return Math.min(most, 8 - (cursor % 8));
  return Math.min(most, 64 - (cursor % 32));
}

function tree(layout: Layout): Field[] {
  const fields: Field[] = [];
  for (const node of layout.nodes) {
    const parent = fields[node.parent];
    const { role } = node;
    const label = node.name || node.type || role;
    const path = !parent ? "" : parent.path ? `${parent.path}.${label}` : label;
    const value = node.note ?? "";
    append(fields, {
      parent,
      path,
      label,
      role,
      value,
      offset: 0,
      bits: 0,
      definition: node,
      node,
    });
  }
  return fields;
}
