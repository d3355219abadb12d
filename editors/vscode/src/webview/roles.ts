import type { Role } from "../protocol";

/** The server's roles, and those of the bits after a message. */
export type ShownRole = Role | "left-over" | "unread";

/** A sign beside each colour, so that colour is never the only clue. Hatching stands in for a missing one. */
const SIGNS: Partial<Record<string, string>> = {
  inserted: "+",
  length: "#",
  presence: "?",
  index: "@",
  extension: "»",
  tag: "§",
  terminator: "¶",
};

export function sign(role: ShownRole): string {
  return SIGNS[role] ?? "";
}

export function roleName(role: ShownRole): string {
  return role.replace("-", " ");
}
