import type { Definition, LayoutNode, Message } from "../../protocol";
import type { ShownRole } from "../roles";

export interface Field {
  index: number;
  parent?: Field;
  depth: number;
  /** The index after its last descendant. */
  end: number;
  path: string;
  label: string;
  role: ShownRole;
  value: string;
  /** The types that it holds, and the schema's name for its value. */
  name?: string;
  /** Where it is drawn. In the layout of a type this is only a sketch. */
  offset: number;
  bits: number;
  definition: Omit<Definition, "role">;
  node?: LayoutNode;
}

/** What the three views draw: a message, or the layout of a type. */
export class Model {
  /** The fields that own bits, in wire order. */
  readonly leaves: Field[];
  readonly bits: number;

  constructor(
    readonly fields: Field[],
    readonly message?: Message,
    /** Positions from here on depend on the value. */
    readonly exactBits = Infinity,
  ) {
    this.leaves = fields.filter((field) => isLeaf(field) && field.bits > 0);
    const last = this.leaves.at(-1);
    this.bits = last ? last.offset + last.bits : 0;
  }

  get byteCount(): number {
    return (this.message?.hex.length ?? 0) / 2;
  }

  pair(byte: number): string {
    return this.message?.hex.slice(2 * byte, 2 * byte + 2) ?? "";
  }

  bit(offset: number): string {
    return String((parseInt(this.pair(offset >> 3), 16) >> (7 - (offset & 7))) & 1);
  }

  /** The leaves with a bit in `from..to`. */
  overlapping(from: number, to: number): Field[] {
    const first = this.firstLeaf((leaf) => leaf.offset + leaf.bits > from);
    return this.leaves.slice(
      first,
      this.firstLeaf((leaf) => leaf.offset >= to),
    );
  }

  /** The field at a path, else the deepest one that contains it. */
  nearest(path: string): Field | undefined {
    let best = this.fields[0];
    for (const field of this.fields) {
      if (!best || field.path === "" || !path.startsWith(field.path)) continue;
      if (!/^$|[.[]/.test(path.charAt(field.path.length))) continue;
      // A presence bit or a length shares its path with the value that it is about.
      const better =
        field.path === best.path
          ? isData(field) && !isData(best)
          : field.path.length > best.path.length;
      if (better) best = field;
    }
    return best;
  }

  private firstLeaf(reached: (leaf: Field) => boolean): number {
    let [low, high] = [0, this.leaves.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const leaf = this.leaves[middle];
      if (leaf && reached(leaf)) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

export function isLeaf(field: Field): boolean {
  return field.end === field.index + 1;
}

export function contains(outer: Field, inner: Field): boolean {
  return outer.index <= inner.index && inner.index < outer.end;
}

function isData(field: Field): boolean {
  return field.role === "value" || field.role === "group";
}

/** Names a field in a way that survives a redraw. */
export function keyOf(field: Field): string {
  return `${field.path} ${field.role} ${field.label}`;
}

/** Adds the next field of a tree that arrives in pre-order. */
export function append(fields: Field[], field: Omit<Field, "index" | "depth" | "end">): void {
  const index = fields.length;
  fields.push({
    ...field,
    index,
    depth: field.parent ? field.parent.depth + 1 : 0,
    end: index + 1,
  });
  for (let outer = field.parent; outer; outer = outer.parent) outer.end = index + 1;
}
