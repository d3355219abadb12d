// What the extension and its webview say to each other.

import type {
  Edit,
  HexError,
  Layout,
  Location,
  Message,
  Refused,
  Sample,
  Unavailable,
} from "./protocol";

export type Picture = Message | Layout;

/** Why the picture does not show what was last asked for. */
export type Problem = Refused | Unavailable | ({ kind: "badHex"; text: string } & HexError);

export interface PanelState {
  type: string;
  /** The toolbar choice that the picture came from, if any. */
  preset?: Sample | "layout";
  /** Left out when the last one stands; `null` when there is none. */
  picture?: Picture | null;
  problem?: Problem;
}

/** Changes what the panel shows. */
export type Action =
  | { kind: "preset"; preset: Sample | "layout" }
  | { kind: "hex"; text: string }
  | { kind: "value"; text: string; notation: boolean }
  | { kind: "edit"; edit: Edit }
  | { kind: "next" };

export type FromPanel =
  | Action
  | { kind: "ready" }
  | { kind: "pickType" }
  | { kind: "copy"; text: string }
  | { kind: "reveal"; location: Location };
