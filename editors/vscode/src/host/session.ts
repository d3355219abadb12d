import type {
  Action,
  Input,
  Opening,
  PanelState,
  Picture,
  Problem,
  Saved,
  Step,
} from "../panel-messages";
import type { Edit, Message, Offers, Refused, Send, Target, Unavailable } from "../protocol";
import { History } from "./history";

/** What the panel shows, and the requests that keep it current. */
export class Session {
  private step: Step = { target: { type: { name: "" } }, input: { layout: true }, rest: "" };
  /** The last step that is neither a sample nor the layout. */
  private own?: Step;
  /** The last step that gave a picture. */
  private good = this.step;
  private readonly history = new History<Step>();
  /** A run of typing is one step of the history. */
  private isTyping = false;
  private picture: Picture | null = null;
  private problem?: Problem;
  private published?: Picture | null;
  private queue = Promise.resolve();
  private readonly newest = new Map<string, object>();

  constructor(
    private readonly send: Send,
    private readonly publish: (state: PanelState) => void,
  ) {}

  /** The bytes on show, or those that wait for a type that can decode them. */
  get hex(): string | undefined {
    const { input } = this.step;
    if (this.picture?.kind === "message") return this.picture.hex;
    return "hex" in input ? input.hex : undefined;
  }

  get target(): Target {
    return this.step.target;
  }

  get hasType(): boolean {
    return this.target.type.name !== "";
  }

  get saved(): Saved {
    return { step: this.step, own: this.own };
  }

  open({ hex, sample, assignment, witness, ...target }: Opening): Promise<void> {
    let input: Input = sample ? { sample } : { layout: true };
    if (assignment) input = { assignment };
    if (hex !== undefined) input = witness ? { hex, witness } : { hex };
    return this.enqueue("open", () => this.go({ target, input, rest: "" }));
  }

  restore({ step, own }: Saved): Promise<void> {
    return this.enqueue(undefined, () => {
      this.own = own;
      return this.show(step);
    });
  }

  /** Keeps what the user gave: bytes are decoded under the new rules, and a value is encoded under them. */
  retarget(target: Target): Promise<void> {
    return this.enqueue(undefined, () => {
      const { input, rest } = this.step;
      // A witness says what the bytes mean under the rules that were compared, and no others.
      return this.go({ target, input: "hex" in input ? { hex: input.hex } : input, rest });
    });
  }

  act(action: Action): Promise<void> {
    // Each edit and each step builds on the one before; of typing, only the latest counts.
    const isTyped = action.kind === "hex" || action.kind === "value";
    return this.enqueue(isTyped ? action.kind : undefined, () => this.perform(action));
  }

  refresh(): Promise<void> {
    return this.enqueue("refresh", () => this.show(this.step));
  }

  /** Sends everything again, to a webview that has just loaded. */
  replay(): Promise<void> {
    return this.enqueue("replay", () => {
      this.published = undefined;
      return Promise.resolve();
    });
  }

  /** The message on show, once the edits on their way have been made. It throws if one could not be. */
  async settledMessage(): Promise<Message> {
    await this.queue;
    if (this.problem) throw new Error(`The message is not current. ${this.problem.message}`);
    if (this.picture?.kind !== "message") throw new Error("The panel shows no message.");
    return this.picture;
  }

  async offers(path: string): Promise<Offers> {
    await this.queue;
    if (this.picture?.kind !== "message") return { kind: "offers", offers: [] };
    const result = await this.send("asnlens/offers", {
      ...this.target,
      value: this.picture.json,
      path,
    });
    if (result.kind !== "offers") throw new Error(result.message);
    return result;
  }

  private async perform(action: Action): Promise<void> {
    const { target } = this;
    switch (action.kind) {
      case "preset": {
        const { preset } = action;
        if (preset === "message") return this.go(this.own ?? this.step);
        return this.go({
          target,
          input: preset === "layout" ? { layout: true } : { sample: preset },
          rest: "",
        });
      }
      case "hex": {
        const result = await this.send("asnlens/readHex", { text: action.text });
        if ("hex" in result) return this.go({ target, input: { hex: result.hex }, rest: "" }, true);
        this.problem = { kind: "badHex", text: action.text, ...result.error };
        return;
      }
      case "value": {
        const input = { value: action.text, notation: action.notation };
        return this.go({ target, input, rest: this.leftOver() }, true);
      }
      case "edit":
        return this.edit(action.edit);
      case "dismiss":
        return this.show(this.problem?.kind === "refused" ? this.good : this.step);
      case "undo":
      case "redo":
        this.isTyping = false;
        return this.show(this.history[action.kind](this.step) ?? this.step);
      case "next":
        if (this.leftOver() !== "")
          return this.go({ target, input: { hex: this.leftOver() }, rest: "" });
    }
  }

  private async edit(edit: Edit): Promise<void> {
    if (this.picture?.kind !== "message") return;
    const { target, input } = this.step;
    const rest = this.leftOver();
    if ("edits" in input)
      return this.go({ target, input: { ...input, edits: [...input.edits, edit] }, rest });
    const value = this.picture.json;
    const result = await this.encodeEdited(value, edit);
    if (result.kind !== "refused") {
      this.leaveStep(false);
      this.enter({
        target,
        input: result.kind === "message" ? { value: result.json } : { value, edits: [edit] },
        rest,
      });
    }
    this.accept(result);
  }

  private async encodeEdited(value: string, edit: Edit): Promise<Message | Refused | Unavailable> {
    const result = await this.send("asnlens/encode", { ...this.target, value, edit }).catch(
      unavailable,
    );
    return result.kind === "refused" ? { path: edit.path, ...result } : result;
  }

  /** One that is refused is reported, and the others still count. */
  private async applyWaiting(value: string, edits: Edit[]): Promise<void> {
    let refusal: Refused | undefined;
    for (const edit of edits) {
      const result = await this.encodeEdited(value, edit);
      if (result.kind === "unavailable") {
        this.accept(result);
        return;
      }
      if (result.kind === "refused") refusal ??= result;
      else value = result.json;
    }
    await this.show({ ...this.step, input: { value } });
    this.problem ??= refusal;
  }

  private go(step: Step, isTyped = false): Promise<void> {
    if (JSON.stringify(step) !== JSON.stringify(this.step)) this.leaveStep(isTyped);
    return this.show(step);
  }

  private leaveStep(isTyped: boolean): void {
    if (this.hasType && !(isTyped && this.isTyping)) this.history.leave(this.step);
    this.isTyping = isTyped;
  }

  private enter(step: Step): void {
    // The picture of another type or other rules would pass for this one's.
    if (JSON.stringify(step.target) !== JSON.stringify(this.target)) this.picture = null;
    if (this.own?.target.type.name !== step.target.type.name) this.own = undefined;
    if (!("layout" in step.input || "sample" in step.input)) this.own = step;
    this.step = step;
  }

  private async show(step: Step): Promise<void> {
    this.enter(step);
    const { target, input } = step;
    if (!this.hasType) return;
    if ("edits" in input) await this.applyWaiting(input.value, input.edits);
    else if ("layout" in input) this.accept(await this.send("asnlens/layout", target));
    else if ("hex" in input)
      this.accept(await this.send("asnlens/decode", { ...target, hex: input.hex }));
    else this.accept(await this.send("asnlens/encode", { ...target, ...input }));
  }

  private accept(result: Picture | Problem): void {
    if (result.kind !== "layout" && result.kind !== "message") {
      this.problem = result;
      return;
    }
    const { rest } = this.step;
    this.problem = undefined;
    this.good = this.step;
    this.picture =
      result.kind === "layout"
        ? result
        : { ...result, hex: result.hex + rest, leftOver: result.leftOver + rest.length / 2 };
  }

  private leftOver(): string {
    if (this.picture?.kind !== "message") return "";
    return this.picture.hex.slice(this.picture.hex.length - 2 * this.picture.leftOver);
  }

  /** Runs jobs one at a time, skipping one that a later job of its kind has replaced. */
  private enqueue(kind: string | undefined, job: () => Promise<void>): Promise<void> {
    if (kind) this.newest.set(kind, job);
    this.queue = this.queue.then(async () => {
      if (kind && this.newest.get(kind) !== job) return;
      try {
        await job();
      } catch (error) {
        this.problem = unavailable(error);
      }
      this.publish(this.state());
    });
    return this.queue;
  }

  private state(): PanelState {
    const { picture, problem, history } = this;
    const { input } = this.step;
    const state: PanelState = {
      type: this.target.type.name,
      problem,
      preset: "sample" in input ? input.sample : "message",
      hasOwnMessage: this.own !== undefined,
      canUndo: history.canUndo,
      canRedo: history.canRedo,
    };
    if ("layout" in input) state.preset = "layout";
    if ("edits" in input) state.waitingEdits = input.edits.length;
    if ("hex" in input && input.witness) state.witness = { ...input.witness, hex: input.hex };
    if (picture !== this.published) state.picture = this.published = picture;
    return state;
  }
}

export function unavailable(error: unknown): Unavailable {
  return { kind: "unavailable", message: error instanceof Error ? error.message : String(error) };
}
