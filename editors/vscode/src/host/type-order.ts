import type { Reference, Rules, TypeEntry } from "../protocol";

/** It has `rules` if they were not those of its project. */
export interface LastChoice extends Reference {
  rules?: Rules;
}

export function sameType(a: Reference, b: Reference | undefined): boolean {
  return a.name === b?.name && a.uri === b.uri;
}

/** The last choice never comes after more types than these: a damaged message of it fits worse than hundreds of others. */
const MAX_BEFORE_LAST = 3;

/** Moves the last choice to the head of the types that fit as well as it does, or at least into sight. */
export function rememberChoice(types: TypeEntry[], last: LastChoice | undefined): TypeEntry[] {
  const chosen = types.find((type) => sameType(type, last));
  if (!chosen) return types;
  const head = types.findIndex((type) => type.fit === chosen.fit);
  // Nothing can be guessed from damaged bytes, and the last message is the best hint at their rules.
  const rules = chosen.fit === "none" ? (last?.rules ?? chosen.rules) : chosen.rules;
  return types
    .filter((type) => type !== chosen)
    .toSpliced(Math.min(head, MAX_BEFORE_LAST), 0, { ...chosen, rules });
}

/** Puts first those of `others` that decode every byte. A type may then stand twice, under different rules. */
export function withFitting(types: TypeEntry[], others: TypeEntry[]): TypeEntry[] {
  const key = ({ name, uri, rules }: TypeEntry) => `${name} ${rules} ${uri}`;
  const fitting = others.filter(({ fit }) => fit === "complete");
  const taken = new Set(fitting.map(key));
  return [...fitting, ...types.filter((type) => !taken.has(key(type)))];
}
