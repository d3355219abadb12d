import type { Location } from "../../protocol";
import { button, el, fill } from "../dom";
import { bounds, count, place, shorten } from "../format";
import type { Field } from "../model/model";
import { roleName } from "../roles";
import type { Mark, Scene, View } from "../scene";

/** The foot of the panel: all about what is pointed at, else what is selected. */
export class Details implements View {
  private readonly content = el("div");
  /** Screen readers hear the selection, not every move of the pointer. */
  private readonly spoken = el("div", "spoken");
  readonly element = el("footer", "", this.content, this.spoken);
  private shown?: Mark | null = null;

  constructor(private readonly scene: Scene) {
    this.spoken.ariaLive = "polite";
  }

  draw(): void {
    this.shown = null;
  }

  paint(): void {
    const { hovered, selected, model } = this.scene;
    const mark = hovered ?? selected;
    if (mark === this.shown) return;
    this.shown = mark;
    const field = mark?.fields[0];
    if (!mark || !field) {
      let hint = "Select an alternative to draw it.";
      if (model.message)
        hint = "Click a value to change it. Right click to pick from what the schema allows.";
      if (model.message?.error) hint = "Edit the hex, or choose another type or other rules.";
      fill(
        this.content,
        el("p", "muted", "Click a field for its ASN.1, Shift+click for its ACN."),
        el("p", "muted", hint),
      );
      return;
    }
    fill(
      this.content,
      ...(mark.byte === undefined ? this.aboutField(field) : this.aboutByte(mark, mark.byte)),
    );
    if (!hovered) this.spoken.textContent = this.content.innerText;
  }

  private aboutField(field: Field): HTMLElement[] {
    const { node, definition, role } = field;
    const facts = [
      definition.type,
      role !== "value" && role !== "group" && roleName(role),
      node?.occurs,
      node
        ? `${bounds(node.bits)} bits at bit ${bounds(node.offset)}`
        : `${count(field.bits, "bit")} at ${place(field.offset)}`,
      this.sentAs(field),
      definition.verified && `verified: ${definition.verified.replaceAll("`", "")}`,
      definition.comment,
    ];
    const summary = el("p", "muted", shorten(facts.filter(Boolean).join(" · "), 400));
    summary.title = definition.comment ?? "";
    const title = el(
      "span",
      "subject of-field",
      el("b", "path", el("bdi", "", field.path || field.label)),
      el("span", "", field.value && `  ${shorten(field.value)}`, field.name && `  (${field.name})`),
    );
    title.title = field.path;
    return [
      el(
        "p",
        "first",
        title,
        this.link("ASN.1", definition.asn1),
        this.link("ACN", definition.acn),
      ),
      summary,
    ];
  }

  /** A mapping or a lower bound makes the bits read as another number than the value. */
  private sentAs({ value, offset, bits, node }: Field): string | false {
    if (node || !/^\d+$/.test(value) || bits === 0 || bits > 64) return false;
    const digits = Array.from({ length: bits }, (_, bit) => this.scene.model.bit(offset + bit));
    const read = String(BigInt(`0b${digits.join("")}`));
    return read !== value && `its bits read ${read}`;
  }

  private aboutByte({ fields, from }: Mark, byte: number): HTMLElement[] {
    const { model } = this.scene;
    const binary = Array.from({ length: 8 }, (_, bit) => model.bit(from + bit)).join("");
    return [
      el(
        "p",
        "first",
        el("span", "subject", el("b", "", `Byte ${byte}`), `  0x${model.pair(byte)}  ${binary}`),
      ),
      el(
        "p",
        "muted",
        fields.map((field) => `${field.label} ${shorten(field.value, 24)}`.trim()).join(" · "),
      ),
    ];
  }

  private link(label: string, location: Location | undefined): HTMLElement | undefined {
    return location && button(label, () => this.scene.post({ kind: "reveal", location }), "link");
  }
}
