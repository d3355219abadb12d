import type { Action, PanelState, Picture, Problem } from "../panel-messages";
import type { Edit, Reference, Send, ShowPanel, ValueSource } from "../protocol";

/** What stays fixed when the schema changes: whatever the user gave last. */
type Input = { layout: true } | { hex: string } | ValueSource;

/** What the panel shows, and the requests that keep it current. */
export class Session {
  private type: Reference = { name: "" };
  private input: Input = { layout: true };
  /** Left-over bytes, carried along while the message before them is edited. */
  private rest = "";
  private picture: Picture | null = null;
  private problem?: Problem;
  private published?: Picture | null;
  private queue = Promise.resolve();
  private readonly newest = new Map<string, object>();

  constructor(
    private readonly send: Send,
    private readonly publish: (state: PanelState) => void,
  ) {}

  /** The bytes on show, if any. */
  get hex(): string | undefined {
    return this.picture?.kind === "message" ? this.picture.hex : undefined;
  }

  open({ type, hex, sample, assignment }: ShowPanel): Promise<void> {
    return this.enqueue("open", () => {
      this.type = type;
      this.picture = null;
      if (hex !== undefined) return this.show({ hex });
      if (assignment) return this.show({ assignment });
      return this.show(sample ? { sample } : { layout: true });
    });
  }

  act(action: Action): Promise<void> {
    // Each edit and each step builds on the one before; of typing, only the latest counts.
    const kind = action.kind === "edit" || action.kind === "next" ? undefined : action.kind;
    return this.enqueue(kind, () => this.perform(action));
  }

  refresh(): Promise<void> {
    return this.enqueue("refresh", () => this.show(this.input, this.rest));
  }

  /** Sends everything again, to a webview that has just loaded. */
  replay(): Promise<void> {
    return this.enqueue("replay", () => {
      this.published = undefined;
      return Promise.resolve();
    });
  }

  private async perform(action: Action): Promise<void> {
    switch (action.kind) {
      case "preset":
        return this.show(action.preset === "layout" ? { layout: true } : { sample: action.preset });
      case "hex": {
        const result = await this.send("asnlens/readHex", { text: action.text });
        if ("hex" in result) return this.show({ hex: result.hex });
        this.problem = { kind: "badHex", text: action.text, ...result.error };
        return;
      }
      case "value":
        return this.show({ value: action.text, notation: action.notation }, this.leftOver());
      case "edit":
        return this.edit(action.edit);
      case "next":
        if (this.leftOver() !== "") return this.show({ hex: this.leftOver() });
    }
  }

  private async edit(edit: Edit): Promise<void> {
    if (this.picture?.kind !== "message") return;
    const rest = this.leftOver();
    const result = await this.send("asnlens/encode", {
      type: this.type,
      value: this.picture.json,
      edit,
    });
    if (result.kind === "message") {
      this.input = { value: result.json };
      this.rest = rest;
    }
    this.accept(result.kind === "refused" ? { path: edit.path, ...result } : result);
  }

  private async show(input: Input, rest = ""): Promise<void> {
    this.input = input;
    this.rest = rest;
    const { type } = this;
    if ("layout" in input) this.accept(await this.send("asnlens/layout", { type }));
    else if ("hex" in input) this.accept(await this.send("asnlens/decode", { type, ...input }));
    else this.accept(await this.send("asnlens/encode", { type, ...input }));
  }

  private accept(result: Picture | Problem): void {
    this.problem = undefined;
    if (result.kind === "layout") this.picture = result;
    else if (result.kind !== "message") this.problem = result;
    else {
      const leftOver = result.leftOver + this.rest.length / 2;
      this.picture = { ...result, hex: result.hex + this.rest, leftOver };
    }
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
        const message = error instanceof Error ? error.message : String(error);
        this.problem = { kind: "unavailable", message };
      }
      this.publish(this.state());
    });
    return this.queue;
  }

  private state(): PanelState {
    const { input, picture } = this;
    const state: PanelState = { type: this.type.name, problem: this.problem };
    if ("layout" in input) state.preset = "layout";
    if ("sample" in input) state.preset = input.sample;
    if (picture !== this.published) state.picture = this.published = picture;
    return state;
  }
}
