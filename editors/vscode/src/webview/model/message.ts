import type { Message } from "../../protocol";
import { count } from "../format";
import { roleName, type ShownRole } from "../roles";
import { append, isLeaf, Model, type Field } from "./model";

export function messageModel(message: Message): Model {
  const fields: Field[] = [];
  const names = new Map(message.names);
  for (const [parentIndex, definitionIndex, offset, bits, step, value] of message.fields) {
    const parent = fields[parentIndex];
    const definition = message.definitions[definitionIndex] ?? { role: "unknown" };
    const { role } = definition;
    const label = definition.name || step.replace(/^\./, "") || definition.type || role;
    const path = (parent?.path ?? "") + step;
    const name = names.get(fields.length);
    append(fields, { parent, path, label, role, value, name, offset, bits, definition });
  }

  // Every bit on show needs an owner, those after the message too.
  let offset = fields.reduce(
    (end, field) => (isLeaf(field) ? Math.max(end, field.offset + field.bits) : end),
    0,
  );
  const fillTo = (end: number, role: ShownRole, value = "") => {
    if (end <= offset) return;
    append(fields, {
      path: "",
      label: roleName(role),
      role,
      value,
      offset,
      bits: end - offset,
      definition: {},
    });
    offset = end;
  };
  const total = message.hex.length * 4;
  if (message.error) {
    fillTo(total, "unread");
  } else {
    fillTo(total - 8 * message.leftOver, "padding");
    fillTo(total, "left-over", count(message.leftOver, "byte"));
  }
  return new Model(fields, message);
}
