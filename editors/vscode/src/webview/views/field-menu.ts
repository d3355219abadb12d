import type { Offer, Offers } from "../../protocol";
import { button, clamp, el, fill } from "../dom";
import type { Field } from "../model/model";
import type { Scene } from "../scene";

const TOPICS: Record<Offer["topic"], { heading: string; role: string }> = {
  value: { heading: "Value", role: "menuitemradio" },
  alternative: { heading: "Alternative", role: "menuitemradio" },
  member: { heading: "Optional", role: "menuitemcheckbox" },
  bit: { heading: "Bits", role: "menuitemcheckbox" },
  element: { heading: "List", role: "menuitem" },
};

/** What can be picked at a field. The server says what that is. */
export class FieldMenu {
  readonly element = el("div", "menu field-menu");
  private asked?: { field: Field; x: number; y: number; owner: HTMLElement };

  constructor(private readonly scene: Scene) {
    const menu = this.element;
    menu.role = "menu";
    menu.hidden = true;
    menu.addEventListener("focusout", ({ relatedTarget }) => {
      if (!menu.contains(relatedTarget as Node | null)) menu.hidden = true;
    });
    menu.addEventListener("keydown", (event) => {
      const items = [...menu.querySelectorAll("button")];
      const at = items.findIndex((item) => item === event.target);
      const fromNext = [...items.slice(at + 1), ...items];
      if (event.key === "ArrowDown") fromNext[0]?.focus();
      else if (event.key === "ArrowUp") items.at(at - 1)?.focus();
      else if (event.key === "Escape") this.asked?.owner.focus();
      else if (/^\w$/.test(event.key))
        fromNext.find((item) => item.textContent.toLowerCase().startsWith(event.key))?.focus();
      else return;
      event.preventDefault();
    });
  }

  /** `owner` gets the focus back. */
  ask(field: Field, { x, y }: { x: number; y: number }, owner: HTMLElement): void {
    this.asked = { field, x, y, owner };
    this.scene.post({ kind: "offers", path: field.path });
  }

  show({ offers, place, path }: Offers & { path: string }): void {
    if (this.asked?.field.path !== path) return;
    const { field, x, y } = this.asked;
    const items: HTMLElement[] = offers.flatMap((offer, index) => {
      const { heading, role } = TOPICS[offer.topic];
      const item = this.item(offer.label, role, () => {
        // Choosing the alternative that is there already would reset it.
        if (!offer.isOn || role !== "menuitemradio")
          this.scene.post({ kind: "edit", edit: offer.edit });
      });
      if (offer.isOn !== undefined) item.ariaChecked = String(offer.isOn);
      const before = offers[index - 1];
      const isFirst = before?.topic !== offer.topic || before.edit.path !== offer.edit.path;
      const of = offer.edit.path.split(".").at(-1);
      return isFirst ? [el("div", "topic", of ? `${heading} · ${of}` : heading), item] : [item];
    });
    if (items.length > 0) items.push(el("hr"));
    if (place) {
      const hex = this.octetsOf(field);
      items.push(
        this.item("Decode its contents as…", "menuitem", () =>
          this.scene.post({ kind: "pickContents", place, hex }),
        ),
      );
    }
    items.push(
      this.item("Copy its path", "menuitem", () => this.scene.post({ kind: "copy", text: path })),
    );

    const menu = this.element;
    fill(menu, ...items);
    menu.hidden = false;
    menu.style.left = `${clamp(x, 0, innerWidth - menu.offsetWidth)}px`;
    menu.style.top = `${clamp(y, 0, innerHeight - menu.offsetHeight)}px`;
    const current = menu.querySelector<HTMLElement>('[role="menuitemradio"][aria-checked="true"]');
    (current ?? menu.querySelector("button"))?.focus();
  }

  /** A string with a tag or a length is a group, and its octets are one of its parts. */
  private octetsOf({ path }: Field): string | undefined {
    const { fields } = this.scene.model;
    const octets = fields.find((field) => field.path === path && field.role === "value");
    return /^'((?:[\dA-F]{2})*)'H$/.exec(octets?.value ?? "")?.[1];
  }

  private item(label: string, role: string, pick: () => void): HTMLButtonElement {
    const item = button(label, () => {
      pick();
      this.asked?.owner.focus();
    });
    item.role = role;
    return item;
  }
}
