import type { FromPanel, Picture, Problem } from "../panel-messages";
import { messageModel } from "./model/message";
import { keyOf, Model, type Field } from "./model/model";
import { sketchModel } from "./model/sketch";

/** What is pointed at or selected: a field, or a byte with the fields that share it. */
export interface Mark {
  fields: Field[];
  from: number;
  to: number;
  byte?: number;
}

export interface View {
  /** The model has changed. */
  draw(): void;
  /** The marks have changed. */
  paint?(): void;
  scrollTo?(mark: Mark): void;
  /** The field must come into sight, even if it is folded away. */
  uncover?(field: Field): void;
}

/** A pointer that only passes over one view should not scroll the others. */
const DWELL_MS = 300;

/** The state that the views share. */
export class Scene {
  model = new Model([]);
  problem?: Problem;
  /** The field at which decoding stopped, or whose value was refused. */
  faulty?: Field;
  hovered?: Mark;
  selected?: Mark;
  readonly views: View[] = [];
  picture: Picture | null = null;
  private dwell?: number;

  constructor(readonly post: (message: FromPanel) => void) {}

  show(picture: Picture | null, problem: Problem | undefined): void {
    const before = this.selected?.fields[0];
    const key = before && keyOf(before);
    if (picture !== this.picture) {
      this.picture = picture;
      this.model = this.build();
      const same =
        key === undefined ? undefined : this.model.fields.find((field) => keyOf(field) === key);
      this.reselect(same);
    }
    this.problem = problem;
    const path = problem?.kind === "refused" ? problem.path : this.model.message?.error?.path;
    const faultyBefore = this.faulty?.path;
    this.faulty = path === undefined ? undefined : this.model.nearest(path);
    this.draw();
    if (this.faulty && this.faulty.path !== faultyBefore) this.scrollToFault();
  }

  scrollToFault(): void {
    if (!this.faulty) return;
    for (const view of this.views) view.uncover?.(this.faulty);
    const mark = fieldMark(this.faulty);
    const bit = this.problem ? undefined : this.model.message?.error?.bit;
    this.scroll(bit === undefined ? mark : { ...mark, from: bit, to: bit + 1 });
  }

  hover(mark: Mark | undefined, origin: View): void {
    if (mark?.fields[0] === this.hovered?.fields[0] && mark?.byte === this.hovered?.byte) return;
    this.hovered = mark;
    this.paint();
    clearTimeout(this.dwell);
    if (mark) this.dwell = window.setTimeout(() => this.scroll(mark, origin), DWELL_MS);
  }

  /** `origin` is a view that must not scroll, because the pointer is on it. */
  select(mark: Mark, origin?: View): void {
    clearTimeout(this.dwell);
    const [field] = mark.fields;
    this.hovered = undefined;
    this.selected = mark;
    // The sketch of a type may be showing another alternative.
    if (field?.node && field.bits === 0) {
      this.reselect(field);
      this.draw();
    }
    this.paint();
    this.scroll(this.selected, origin);
  }

  /** Goes to the ASN.1, or to the ACN if that is preferred or all there is. */
  reveal(field: Field | undefined, preferAcn: boolean): void {
    while (field && !field.definition.asn1 && !field.definition.acn) field = field.parent;
    const { asn1, acn } = field?.definition ?? {};
    const location = preferAcn ? (acn ?? asn1) : (asn1 ?? acn);
    if (location) this.post({ kind: "reveal", location });
  }

  byteMark(byte: number): Mark {
    const [from, to] = [8 * byte, 8 * byte + 8];
    return { fields: this.model.overlapping(from, to), from, to, byte };
  }

  private build(through?: number): Model {
    if (!this.picture) return new Model([]);
    return this.picture.kind === "message"
      ? messageModel(this.picture)
      : sketchModel(this.picture, through);
  }

  private reselect(field: Field | undefined): void {
    if (field?.node) this.model = this.build(field.index);
    const current = field && this.model.fields[field.index];
    this.selected = current && fieldMark(current);
    this.hovered = undefined;
    clearTimeout(this.dwell);
  }

  private draw(): void {
    for (const view of this.views) view.draw();
    this.paint();
  }

  private paint(): void {
    for (const view of this.views) view.paint?.();
  }

  private scroll(mark: Mark, origin?: View): void {
    for (const view of this.views) if (view !== origin) view.scrollTo?.(mark);
  }
}

export function fieldMark(field: Field): Mark {
  return { fields: [field], from: field.offset, to: field.offset + field.bits };
}
