import type { Rules } from "./protocol";

export const RULES: Partial<Record<string, { short: string; long: string }>> = {
  acn: { short: "ACN", long: "As the .acn files say" },
  uper: { short: "uPER", long: "Packed Encoding Rules, unaligned" },
  aper: { short: "aPER", long: "Packed Encoding Rules, aligned" },
  ber: { short: "BER", long: "Basic Encoding Rules" },
  der: { short: "DER", long: "Distinguished Encoding Rules" },
  oer: { short: "OER", long: "Octet Encoding Rules" },
} satisfies Record<Rules, unknown>;

export function rulesName(rules: string): string {
  return RULES[rules]?.short ?? rules;
}
