// Answers of the server, written out, so that the client is tested without one.

import type { Definition, Layout, LayoutNode, Location, Message, Role } from "../../src/protocol";

export type Spec =
  [name: string, children: Spec[]] | [name: string, bits: number, value: string, role?: Role];

export function location(uri: string, line: number): Location {
  return { uri, range: { start: { line, character: 0 }, end: { line, character: 1 } } };
}

/** Each field's source is on the line of its own index. */
export function message(hex: string, root: Spec, overrides: Partial<Message> = {}): Message {
  const definitions: Definition[] = [];
  const fields: Message["fields"] = [];
  let cursor = 0;
  const add = ([name, content, value = "", role = "value"]: Spec, parent: number): void => {
    const index = fields.length;
    const step = parent < 0 ? "" : parent === 0 || name.startsWith("[") ? name : `.${name}`;
    const field: Message["fields"][number] = [parent, index, cursor, 0, step, value];
    fields.push(field);
    definitions.push({
      role: Array.isArray(content) ? "group" : role,
      name: name.startsWith("[") ? undefined : name,
      asn1: role === "value" ? location("file:///a.asn", index) : undefined,
      acn: location("file:///a.acn", index),
    });
    if (Array.isArray(content)) for (const child of content) add(child, index);
    else cursor += content;
    field[3] = cursor - field[2];
  };
  add(root, -1);
  const leftOver = overrides.error ? 0 : hex.length / 2 - Math.ceil(cursor / 8);
  const value = { json: '{ "battery": 87 }', notation: "{ battery 87 }" };
  return {
    kind: "message",
    rules: "acn",
    hex,
    bits: cursor,
    leftOver,
    ...value,
    warnings: [],
    definitions,
    fields,
    ...overrides,
  };
}

const HEAD: Spec[] = [
  ["mode", 3, "science"],
  ["heaterOn", 1, "FALSE"],
  ["hasSunAngle", 1, "TRUE", "presence"],
  ["battery", 7, "87"],
  ["padding", 4, "", "padding"],
  ["wheelSpeed", 16, "-1200"],
];

const REPORT: Spec = [
  "HousekeepingReport",
  [
    ...HEAD,
    ["sunAngle", 32, "42.5"],
    ["sensorCount", 4, "3", "inserted"],
    ["temperatures", ["215", "-40", "603"].map((value, index) => [`[${index}]`, 12, value])],
  ],
];

export const REPORT_HEX = "8D7050FB422A000030D7FD825B";
export const report = message(REPORT_HEX, REPORT);
export const withLeftOver = message(`${REPORT_HEX}CAFE`, REPORT);
export const truncated = message(REPORT_HEX.slice(0, 12), ["HousekeepingReport", HEAD], {
  error: { message: "`sunAngle` needs 32 bits, but only 16 are left.", path: "sunAngle", bit: 32 },
});

/** 64 KiB in 50,000 fields. */
export function huge(): Message {
  const hex = Buffer.from(Array.from({ length: 65536 }, (_, index) => (index * 7) % 256)).toString(
    "hex",
  );
  const wide = 65536 * 8 - 50_000 * 10;
  const items = Array.from({ length: 50_000 }, (_, index): Spec => [
    `[${index}]`,
    index < wide ? 11 : 10,
    `${index}`,
  ]);
  return message(hex.toUpperCase(), ["Samples", [["samples", items]]]);
}

function node(
  parent: number,
  name: string,
  offset: string,
  bits: string,
  more: Partial<LayoutNode> = {},
): LayoutNode {
  const range = (text: string): LayoutNode["bits"] => {
    const [min = "", max = min] = text.split("..");
    return [min, max || null];
  };
  return { parent, name, role: "value", offset: range(offset), bits: range(bits), ...more };
}

export const layout: Layout = {
  kind: "layout",
  rules: "acn",
  warnings: [],
  nodes: [
    node(-1, "Frame", "0", "32..18446744073709551617", { role: "group" }),
    node(0, "kind", "0", "8", { role: "inserted", note: "selects report" }),
    node(0, "report", "8", "24..", { role: "group" }),
    node(2, "housekeeping", "8", "24..152", { role: "group", occurs: "alternative" }),
    node(3, "hasSunAngle", "8", "1", { role: "presence" }),
    node(3, "battery", "9", "7", { note: "0..100" }),
    node(3, "sunAngle", "16", "32", { occurs: "optional", note: "when hasSunAngle" }),
    node(3, "temperatures", "16..48", "0..96", { role: "group", note: "0..8 elements" }),
    node(7, "Temperature", "16..48", "12", { occurs: "repeated", note: "-1500..1500" }),
    node(2, "event", "8", "24..", { role: "group", occurs: "alternative" }),
    node(9, "severity", "8", "8", { note: "info, warning, alarm" }),
    node(9, "text", "16", "16.."),
  ],
};
