import type { Reference, TypeEntry } from "../protocol";

export function sameType(a: Reference, b: Reference | undefined): boolean {
  return a.name === b?.name && a.uri === b.uri;
}

/** Moves the last choice to the head of the types that fit as well as it does. */
export function rememberChoice(types: TypeEntry[], last: Reference | undefined): TypeEntry[] {
  const chosen = types.find((type) => sameType(type, last));
  if (!chosen) return types;
  const head = types.findIndex((type) => type.fit === chosen.fit);
  return types.filter((type) => type !== chosen).toSpliced(head, 0, chosen);
}
