import { el } from "../dom";
import { roughBounds, shorten } from "../format";
import { isLeaf, type Field } from "../model/model";
import { roleName, sign } from "../roles";

export interface RowState {
  collapsed: boolean;
  editable: boolean;
  faulty: boolean;
  found: boolean;
  hasMenu: boolean;
}

export function treeHeading(): HTMLElement {
  const columns = { name: "Field", value: "Value", type: "Type", offset: "Offset", size: "Bits" };
  const cells = Object.entries(columns).map(([column, title]) => el("span", column, title));
  return el("div", "columns heading", ...cells);
}

export function treeRow(
  field: Field,
  { collapsed, editable, faulty, found, hasMenu }: RowState,
): HTMLElement {
  const { node, role, label } = field;
  const tagged = role !== "value" && role !== "group" && label !== roleName(role);
  const name = el(
    "span",
    "name",
    el("span", isLeaf(field) ? "sign" : "twisty", isLeaf(field) && sign(role)),
    el("span", "label", label),
    faulty && el("span", "tag fault", "✕ error"),
    field.definition.verified && el("span", "tag", "✓ verified"),
    tagged && el("span", "tag role", roleName(role)),
    node?.occurs && el("span", "tag occurs", node.occurs),
    node?.elided && el("span", "tag", "not expanded"),
  );
  name.style.setProperty("--depth", String(field.depth));
  name.title = field.path;

  const value = el("span", editable ? "value editable" : "value", shorten(field.value));
  if (field.name)
    value.append(el("span", "known-as", field.value ? ` (${field.name})` : field.name));
  if (editable) value.title = "Click to edit (F2)";
  const more = el("span", "more drops");
  more.title = "Pick an alternative, a member or an item (right click)";

  const row = el(
    "div",
    "columns field",
    name,
    value,
    hasMenu && more,
    el("span", "type", field.definition.type),
    el("span", "offset", node ? roughBounds(node.offset) : String(field.offset)),
    el("span", "size", node ? roughBounds(node.bits) : String(field.bits)),
  );
  row.id = `field-${field.index}`;
  row.dataset.field = String(field.index);
  row.dataset.role = role;
  row.classList.toggle("faulty", faulty);
  row.classList.toggle("found", found);
  row.role = "treeitem";
  row.ariaLevel = String(field.depth + 1);
  if (!isLeaf(field)) row.ariaExpanded = String(!collapsed);
  return row;
}
