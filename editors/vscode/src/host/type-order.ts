import type { Reference, TypeEntry } from "../protocol";

export function sameType(a: Reference, b: Reference | undefined): boolean {
  return a.name === b?.name && a.uri === b.uri;
}

/** The last choice never comes after more types than these: a damaged message of it fits worse than hundreds of others. */
const MAX_BEFORE_LAST = 3;

/** Moves the last choice to the head of the types that fit as well as it does, or at least into sight. */
export function rememberChoice(types: TypeEntry[], last: Reference | undefined): TypeEntry[] {
  const chosen = types.find((type) => sameType(type, last));
  if (!chosen) return types;
  const head = types.findIndex((type) => type.fit === chosen.fit);
  return types
    .filter((type) => type !== chosen)
    .toSpliced(Math.min(head, MAX_BEFORE_LAST), 0, chosen);
}
