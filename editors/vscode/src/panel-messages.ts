// What the extension and its webview say to each other.

import type {
  Edit,
  HexError,
  Layout,
  ListSettings,
  ListSource,
  Location,
  Message,
  Offers,
  Refused,
  Row,
  Rows,
  Sample,
  ShowPanel,
  Target,
  Unavailable,
  ValueSource,
} from "./protocol";

export type Picture = Message | Layout;

/** Why the picture does not show what was last asked for. */
export type Problem = Refused | Unavailable | ({ kind: "badHex"; text: string } & HexError);

/** Of bytes that show a breaking change: which version sends them, and what each makes of them. */
export interface Witness {
  sender: "old" | "new";
  old: string;
  new: string;
  /** The new version lacks the type, so that the panel cannot decode the bytes. */
  isTypeGone?: boolean;
}

/** What a panel is asked to show. A witness goes with `hex`. */
export interface Opening extends ShowPanel {
  witness?: Witness;
}

/** What stays fixed when the schema changes: whatever the user gave last. */
export type Input =
  | { layout: true }
  | { hex: string; witness?: Witness }
  | ValueSource
  /** Edits that were made while the schema had an error. They are applied once it is mended. */
  | { value: string; edits: Edit[] };

/** One entry of the history. */
export interface Step {
  target: Target;
  input: Input;
  /** Left-over bytes, carried along while the message before them is edited. */
  rest: string;
}

/** What the webview keeps for the extension, to get the panel back after a reload. */
export interface Saved {
  step: Step;
  own?: Step;
  list?: ListSource & ListSettings;
}

/** `message` is the user's own message, which the others set aside. */
export type Preset = Sample | "layout" | "message";

export interface PanelState {
  kind?: undefined;
  type: string;
  /** The toolbar choice that the picture came from, if any. */
  preset?: Preset;
  /** Left out when the last one stands; `null` when there is none. */
  picture?: Picture | null;
  problem?: Problem;
  hasOwnMessage?: boolean;
  canUndo?: boolean;
  canRedo?: boolean;
  waitingEdits?: number;
  witness?: Witness & { hex: string };
}

export interface ListState extends Omit<Rows, "rows"> {
  kind: "list";
  /** It changes when the file is read again, which makes earlier rows stale. */
  generation: number;
  settings: ListSettings;
  keepGoing: boolean;
}

export type ToPanel =
  | PanelState
  | ListState
  | { kind: "rows"; generation: number; from: number; rows: Row[] }
  | { kind: "save"; saved: Saved }
  | (Offers & { path: string });

/** Changes what the panel shows. */
export type Action =
  | { kind: "preset"; preset: Preset }
  | { kind: "hex"; text: string }
  | { kind: "value"; text: string; notation: boolean }
  | { kind: "edit"; edit: Edit }
  /** Sets aside a text that was refused, and goes back to the message before it. */
  | { kind: "dismiss" }
  | { kind: "undo" | "redo" }
  | { kind: "next" };

export type FromPanel =
  | Action
  | { kind: "ready" }
  | { kind: "pickType" }
  | { kind: "pickRules" }
  | { kind: "pickContents"; place: string; hex?: string }
  | { kind: "offers"; path: string }
  | { kind: "duplicate" }
  | { kind: "pin" }
  | { kind: "rows"; from: number; count: number }
  | { kind: "selectRow"; index: number }
  | { kind: "compareRows"; indexes: [number, number] }
  | { kind: "listSettings"; settings: ListSettings; keepGoing: boolean }
  | { kind: "copy"; text: string }
  | { kind: "reveal"; location: Location };
