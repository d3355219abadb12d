import { setTimeout as sleep } from "node:timers/promises";
import type { ToPanel } from "../panel-messages";
import type { ListSettings, ListSource, Row, Rows, Send, Target } from "../protocol";
import { unavailable } from "./session";

const POLL_MS = 120;

/** The messages of a file or of a log's lines. The server holds the rows, and the panel asks for those in sight. */
export class MessageList {
  private id?: number;
  private generation = 0;

  constructor(
    private readonly send: Send,
    private readonly publish: (message: ToPanel) => void,
    readonly source: ListSource,
    public settings: ListSettings,
  ) {}

  /** Reads the source from its start. Resolves when that has ended, or a later call has taken over. */
  async load(target: Target): Promise<void> {
    this.close();
    const { generation, settings } = this;
    const report = ({ total, notes, summary }: Omit<Rows, "rows">) => {
      if (generation !== this.generation) return;
      const keepGoing = target.keepGoing ?? false;
      this.publish({ kind: "list", generation, settings, keepGoing, total, notes, summary });
    };
    try {
      const opened = await this.send("asnlens/openList", {
        ...target,
        ...this.source,
        ...settings,
      });
      if (opened.kind !== "list") throw new Error(opened.message);
      const { id } = opened;
      if (generation !== this.generation) {
        this.release(id);
        return;
      }
      this.id = id;
      while (generation === this.generation) {
        const progress = await this.send("asnlens/rows", { id });
        report(progress);
        if (progress.summary !== undefined) return;
        await sleep(POLL_MS);
      }
    } catch (error) {
      report({ total: 0, notes: [unavailable(error).message], summary: "" });
    }
  }

  async sendRows(from: number, count: number): Promise<void> {
    const { id, generation } = this;
    if (id === undefined) return;
    // A list that has been closed meanwhile is followed by a new one, whose rows the panel asks for.
    const answer = await this.send("asnlens/rows", { id, from, count }).catch(() => undefined);
    if (answer) this.publish({ kind: "rows", generation, from, rows: answer.rows });
  }

  /** With its bytes. */
  async row(index: number): Promise<Row | undefined> {
    if (this.id === undefined) return undefined;
    const { rows } = await this.send("asnlens/rows", {
      id: this.id,
      from: index,
      count: 1,
      hex: true,
    });
    return rows[0];
  }

  close(): void {
    if (this.id !== undefined) this.release(this.id);
    this.id = undefined;
    this.generation++;
  }

  private release(id: number): void {
    // A server that has ended holds no list.
    this.send("asnlens/closeList", { id }).catch(() => undefined);
  }
}
