import type { HexError } from "./protocol";

const CONTEXT = 16;

/** The offending part of a text, with a little of its line on either side. */
export function excerpt(
  text: string,
  { start, end }: HexError,
): [before: string, bad: string, after: string] {
  return [
    text.slice(Math.max(0, start - CONTEXT), start).replace(/^[^]*[\r\n]/, ""),
    text.slice(start, Math.min(end, start + CONTEXT)),
    text.slice(end, end + CONTEXT).replace(/[\r\n][^]*$/, ""),
  ];
}
