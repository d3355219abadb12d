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
  instances?: boolean;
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
  /** For some fields, by index: the types that they hold, and the schema's name for the value. */
  names?: [field: number, name: string][];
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
  { value: string; notation?: boolean } | { sample: Sample } | { assignment: Reference };

export interface Edit {
  path: string;
  /** The new value; with `action`, a name or an index. */
  text: string;
  notation?: boolean;
  action?: "choose" | "include" | "omit" | "insert" | "remove" | "flip";
}

export interface Offer {
  topic: "value" | "alternative" | "member" | "bit" | "element";
  label: string;
  isOn?: boolean;
  edit: Edit;
}

export interface Offers {
  kind: "offers";
  offers: Offer[];
  /** For a string of octets or bits: the `PLACE` of an entry of `contains`. */
  place?: string;
}

/** A type, and how its messages are read. */
export interface Target {
  type: Reference;
  rules?: Rules;
  /** Each is `PLACE=TYPE[:RULES]`. */
  contains?: string[];
  keepGoing?: boolean;
}

/** The options of `asnlens decode` that have the same names. */
export interface Reading {
  lines?: boolean;
  repeat?: boolean;
  resync?: boolean;
  sync?: string;
  filler?: string;
  skip?: number;
  offset?: number;
  transport?: string;
  port?: number;
  ppid?: number;
  protocol?: string;
}

export type ListSource = { file: string } | { text: string };

export interface ListSettings {
  reading: Reading;
  where?: string;
}

export interface Row {
  number: number;
  place: string;
  time?: string;
  route?: string;
  type: string;
  verdict: "good" | "doubtful" | "bad";
  reason: string;
  bytes: number;
  hex?: string;
}

export interface Rows {
  total: number;
  rows: Row[];
  notes: string[];
  /** It comes when reading has ended. */
  summary?: string;
}

/** A line of a `*.vectors.jsonl`, and whether the schemas still agree with it. */
export interface Pin {
  /** It counts from 0. */
  line: number;
  name: string;
  type?: Reference;
  rules?: Rules;
  hex?: string;
  /** `error` is for a bad line, or a type that cannot be used. */
  verdict: "passed" | "failed" | "error";
  message?: string;
  /** The field in the schema at which it fails. */
  location?: Location;
}

export interface PinFile {
  uri: string;
  /** Why the file cannot be read. */
  error?: string;
  pins: Pin[];
}

export interface Requests {
  "asnlens/readHex": {
    params: { text: string };
    result: ({ hex: string } | { error: HexError }) & { isLog?: true };
  };
  "asnlens/types": {
    params: { uri?: string; hex?: string; rules?: Rules; guess?: boolean };
    result: { types: TypeEntry[] };
  };
  "asnlens/decode": { params: Target & { hex: string }; result: Message | Unavailable };
  "asnlens/encode": {
    params: Target & ValueSource & { edit?: Edit };
    result: Message | Refused | Unavailable;
  };
  "asnlens/instances": { params: Target; result: { types: TypeEntry[] } };
  "asnlens/offers": {
    params: Target & ValueSource & { path: string };
    result: Offers | Refused | Unavailable;
  };
  "asnlens/firstMessage": {
    params: ListSource & ListSettings;
    result: { hex?: string; isRun: boolean };
  };
  "asnlens/openList": {
    params: Target & ListSource & ListSettings;
    result: { kind: "list"; id: number; rules: Rules } | Refused | Unavailable;
  };
  "asnlens/rows": {
    params: { id: number; from?: number; count?: number; hex?: boolean };
    result: Rows;
  };
  "asnlens/closeList": { params: { id: number }; result: null };
  "asnlens/layout": { params: Target; result: Layout | Unavailable };
  "asnlens/rules": { params: { uri?: string }; result: RulesInForce };
  "asnlens/sources": { params: Target; result: { rules: Rules; files: string[] } };
  "asnlens/pins": { params: Record<string, never>; result: { files: PinFile[] } };
  "asnlens/pin": {
    params: Omit<Target, "keepGoing"> & { hex: string; name?: string };
    /** The client appends the line `text` to the file, which may not exist yet. */
    result: { kind: "pin"; uri: string; text: string } | Refused | Unavailable;
  };
}

export type Send = <M extends keyof Requests>(
  method: M,
  params: Requests[M]["params"],
) => Promise<Requests[M]["result"]>;

export const SCHEMAS_CHANGED = "asnlens/schemasChanged";

/** The argument of the client's command `asnlens.verify`. */
export interface Verify {
  type: Reference;
  rules: Rules;
}

/** The argument of the client's command `asnlens.showPanel`. */
export interface ShowPanel extends Target {
  sample?: Sample;
  assignment?: Reference;
  hex?: string;
}

/** The argument of `asnlens.withInstance`: a call whose `type` has parameters, and must be replaced by an instance. */
export interface WithInstance {
  command: string;
  argument: ShowPanel | Verify;
}
