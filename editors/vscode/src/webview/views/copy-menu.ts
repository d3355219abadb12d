import type { Message } from "../../protocol";
import { button, el } from "../dom";
import { cArray, rustArray, spacedHex } from "../format";
import type { Scene } from "../scene";

const FORMS: Record<string, (message: Message) => string> = {
  "Value as JSON": ({ json }) => json,
  "Value as ASN.1 notation": ({ notation }) => notation,
  "Bytes as hex": ({ hex }) => spacedHex(hex),
  "Bytes as a C array": ({ hex }) => cArray(hex),
  "Bytes as a Rust array": ({ hex }) => rustArray(hex),
};

export function copyMenu(scene: Scene): { element: HTMLElement; opener: HTMLButtonElement } {
  const show = (open: boolean) => {
    menu.hidden = !open;
    opener.ariaExpanded = String(open);
  };
  const items = Object.entries(FORMS).map(([label, format]) => {
    const item = button(label, () => {
      const { message } = scene.model;
      if (message) scene.post({ kind: "copy", text: format(message) });
      opener.focus();
      show(false);
    });
    item.role = "menuitem";
    return item;
  });
  const menu = el("div", "menu", ...items);
  menu.role = "menu";
  const opener = button(
    "Copy",
    () => {
      show(opener.ariaExpanded !== "true");
      items[0]?.focus();
    },
    "plain drops",
  );
  opener.ariaHasPopup = "menu";
  show(false);

  const element = el("div", "copy", opener, menu);
  element.addEventListener("focusout", ({ relatedTarget }) => {
    if (!element.contains(relatedTarget as Node | null)) show(false);
  });
  menu.addEventListener("keydown", (event) => {
    const at = items.findIndex((item) => item === event.target);
    if (event.key === "ArrowDown") items[(at + 1) % items.length]?.focus();
    else if (event.key === "ArrowUp") items.at(at - 1)?.focus();
    else if (event.key === "Escape") {
      opener.focus();
      show(false);
    } else return;
    event.preventDefault();
  });
  return { element, opener };
}
