import type { Bounds } from "../protocol";

export function count(amount: number, unit: string): string {
  return `${amount.toLocaleString("en")} ${unit}${amount === 1 ? "" : "s"}`;
}

export function bounds([min, max]: Bounds): string {
  return min === max ? min : `${min}..${max ?? "∞"}`;
}

/** For narrow places: more than six digits are rounded to a power of ten. */
export function roughBounds([min, max]: Bounds): string {
  const rough = (digits: string) =>
    digits.length > 6 ? Number(digits).toExponential(0).replace("+", "") : digits;
  return min === max ? min : `${rough(min)}..${max === null ? "∞" : rough(max)}`;
}

export function bytesOf([min, max]: Bounds): Bounds {
  const whole = (bits: string) => String((BigInt(bits) + 7n) / 8n);
  return [whole(min), max === null ? null : whole(max)];
}

export function place(bit: number): string {
  const byte = `byte ${Math.floor(bit / 8)}`;
  return `bit ${bit} (${bit % 8 === 0 ? byte : `${byte} + ${bit % 8}`})`;
}

/** Keeps a 64 KiB string out of the layout engine. */
export function shorten(text: string, limit = 200): string {
  return text.length > limit ? `${text.slice(0, limit)}…` : text;
}

/** `hasSunAngle` gives `HSA`, as RFC diagrams name their flags. */
export function initials(name: string): string {
  return (name.match(/^[a-z]|[A-Z](?=[a-z])|(?<=[a-z])[A-Z]|(?<=[- ])\w|\d+/g) ?? [])
    .join("")
    .toUpperCase();
}

function lines(hex: string, perLine: number): string[][] {
  const pairs = hex.match(/../g) ?? [];
  return Array.from({ length: Math.ceil(pairs.length / perLine) }, (_, line) =>
    pairs.slice(line * perLine, (line + 1) * perLine),
  );
}

export function spacedHex(hex: string): string {
  return lines(hex, 16)
    .map((line) => line.join(" "))
    .join("\n");
}

function arrayItems(hex: string): string {
  return lines(hex, 12)
    .map((line) => `    ${line.map((pair) => `0x${pair},`).join(" ")}\n`)
    .join("");
}

export function cArray(hex: string): string {
  return `const uint8_t message[${hex.length / 2}] = {\n${arrayItems(hex)}};`;
}

export function rustArray(hex: string): string {
  return `const MESSAGE: [u8; ${hex.length / 2}] = [\n${arrayItems(hex)}];`;
}
