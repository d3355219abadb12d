// The server's extensions to LSP. docs/protocol.md gives their meaning.

export type Rules = "acn" | "uper" | "aper" | "ber" | "der" | "oer";
export type Sample = "smallest" | "typical" | "largest";

export type Role =
  | "group"
  | "value"
  | "inserted"
  | "length"
  | "presence"
  | "index"
  | "extension"
  | "tag"
  | "terminator"
  | "padding"
  | "unknown";

export interface InitializationOptions {
  rules?: Rules | "auto";
  panel?: boolean;
  verify?: boolean;
}

export interface Position {
  line: number;
  character: number;
}

export interface Location {
  uri: string;
  range: { start: Position; end: Position };
}

/** A type or value assignment: `Module.Name`, and the ASN.1 file that defines it. */
export interface Reference {
  name: string;
  uri?: string;
}

export interface Definition {
  role: Role;
  name?: string;
  type?: string;
  comment?: string;
  /** What a declared length or checksum was found to be. */
  verified?: string;
  asn1?: Location;
  acn?: Location;
}

export type FieldTuple = [
  parent: number,
  definition: number,
  offset: number,
  bits: number,
  step: string,
  value: string,
];

export interface Message {
  kind: "message";
  rules: Rules;
  hex: string;
  bits: number;
  leftOver: number;
  json: string;
  notation: string;
  error?: { message: string; path: string; bit: number };
  warnings: string[];
  definitions: Definition[];
  fields: FieldTuple[];
}

/** Decimal, because sizes can pass 2^64. `null` is unbounded. */
export type Bounds = [min: string, max: string | null];

export interface LayoutNode extends Definition {
  parent: number;
  bits: Bounds;
  offset: Bounds;
  occurs?: "optional" | "repeated" | "alternative";
  note?: string;
  elided?: boolean;
}

export interface Layout {
  kind: "layout";
  rules: Rules;
  nodes: LayoutNode[];
  warnings: string[];
}

export interface Refused {
  kind: "refused";
  message: string;
  path?: string;
}

export interface Unavailable {
  kind: "unavailable";
  message: string;
  location?: Location;
}

/** `start` and `end` count UTF-16 units of the text that was sent. */
export interface HexError {
  message: string;
  start: number;
  end: number;
}

export interface TypeEntry {
  name: string;
  uri: string;
  rules: Rules;
  fit?: "complete" | "prefix" | "none";
}

export interface RulesInForce {
  rules: Rules;
  source: "setting" | "project" | "default";
  available: Rules[];
}

/** `notation` says that a text which is both JSON and value notation is the latter. */
export type ValueSource =
  | { value: string; notation?: boolean }
  | { sample: Sample }
  | { assignment: Reference };

export interface Edit {
  path: string;
  text: string;
  notation?: boolean;
}

interface Target {
  type: Reference;
  rules?: Rules;
}

export interface Requests {
  "asnlens/readHex": { params: { text: string }; result: { hex: string } | { error: HexError } };
  "asnlens/types": {
    params: { uri?: string; hex?: string; rules?: Rules };
    result: { types: TypeEntry[] };
  };
  "asnlens/decode": { params: Target & { hex: string }; result: Message | Unavailable };
  "asnlens/encode": {
    params: Target & ValueSource & { edit?: Edit };
    result: Message | Refused | Unavailable;
  };
  "asnlens/layout": { params: Target; result: Layout | Unavailable };
  "asnlens/rules": { params: { uri?: string }; result: RulesInForce };
  "asnlens/sources": { params: Target; result: { rules: Rules; files: string[] } };
}

export type Send = <M extends keyof Requests>(
  method: M,
  params: Requests[M]["params"],
) => Promise<Requests[M]["result"]>;

export const SCHEMAS_CHANGED = "asnlens/schemasChanged";

/** The argument of the client's command `asnlens.showPanel`. */
export interface Verify {
  type: Reference;
  rules: Rules;
}

export interface ShowPanel {
  type: Reference;
  sample?: Sample;
  assignment?: Reference;
  hex?: string;
}
