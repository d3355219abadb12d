import { excerpt } from "../../excerpt";
import type { PanelState, Problem } from "../../panel-messages";
import { button, el, fill } from "../dom";
import { count, place, shorten, spacedHex } from "../format";
import type { Scene, View } from "../scene";

const MAX_READING_LENGTH = 20_000;

/** Says why decoding stopped, why the picture is not current, what is doubtful, and what is left over. */
export class Banners implements View {
  readonly element = el("div", "banners");
  /** The edits that wait for the schema to be mended. */
  waitingEdits = 0;
  witness: PanelState["witness"];

  constructor(private readonly scene: Scene) {
    this.element.role = "status";
  }

  draw(): void {
    const { problem, model } = this.scene;
    const { error, leftOver = 0 } = model.message ?? {};
    const warnings = this.scene.picture?.warnings ?? [];
    fill(
      this.element,
      this.witness && this.aboutWitness(this.witness),
      problem && !this.witness?.isTypeGone && this.aboutProblem(problem),
      this.waitingEdits > 0 &&
        banner(
          "info",
          `${count(this.waitingEdits, "edit")} will be made once the schema has no error`,
          [],
        ),
      error &&
        banner(
          "error",
          `Decoding stopped at ${place(error.bit)}${error.path && `, in ${error.path}`}`,
          withCode(error.message),
          button("Show", () => this.scene.scrollToFault(), "link"),
        ),
      ...warnings.map((warning) => banner("warning", "Warning", withCode(warning))),
      leftOver > 0 &&
        banner(
          "info",
          `${count(leftOver, "byte")} left over`,
          [],
          button("Decode as the next message", () => this.scene.post({ kind: "next" }), "link"),
        ),
    );
  }

  private aboutWitness(witness: NonNullable<PanelState["witness"]>): HTMLElement {
    const entries: [term: string, text: string][] = [
      ["Old", witness.old],
      ["New", witness.new],
    ];
    // Without a picture, nothing else shows the bytes.
    if (!this.scene.picture) entries.unshift(["Bytes", spacedHex(witness.hex)]);
    const list = entries.flatMap(([term, text]) => [
      el("dt", "", term),
      el("dd", "", shorten(text, MAX_READING_LENGTH)),
    ]);
    return banner("info", `The ${witness.sender} version sends this. Each version reads it so:`, [
      el("dl", "readings", ...list),
    ]);
  }

  private aboutProblem(problem: Problem): HTMLElement {
    switch (problem.kind) {
      case "unavailable": {
        const { location, message } = problem;
        const title = this.scene.picture ? "Showing the last good picture" : "Nothing to show yet";
        const link =
          location &&
          button("Go to error", () => this.scene.post({ kind: "reveal", location }), "link");
        return banner("warning", title, withCode(message), link);
      }
      case "refused": {
        const title = `Cannot encode ${problem.path || "the value"}`;
        return banner(
          "error",
          this.scene.picture ? `${title}; showing the last good picture` : title,
          withCode(problem.message),
          this.scene.picture
            ? button("Discard", () => this.scene.post({ kind: "dismiss" }), "link")
            : undefined,
        );
      }
      case "badHex": {
        const [before, bad, after] = excerpt(problem.text, problem);
        return banner("error", problem.message, [
          el("code", "", before, el("mark", "", bad), after),
        ]);
      }
    }
  }
}

/** The server quotes names in backticks. */
export function withCode(message: string): (Node | string)[] {
  return message.split(/`([^`]+)`/).map((part, index) => (index % 2 ? el("code", "", part) : part));
}

const ICONS = { error: "✕", warning: "!", info: "i" };

function banner(
  level: keyof typeof ICONS,
  title: string,
  body: (Node | string)[],
  action?: HTMLElement,
): HTMLElement {
  const icon = el("span", "icon", ICONS[level]);
  icon.ariaHidden = "true";
  return el(
    "div",
    `banner ${level}`,
    icon,
    el("div", "words", el("b", "", title), el("div", "", ...body)),
    action,
  );
}
