import type { FromPanel, ListState } from "../../panel-messages";
import type { Row } from "../../protocol";
import { button, clamp, el, fill, numberAt } from "../dom";
import { count } from "../format";
import { VirtualRows } from "../virtual-rows";
import { withCode } from "./banners";
import { ListOptions } from "./list-options";
import { pane } from "./pane";

const PAGE_ROWS = 100;
const VERDICTS = { good: "good", doubtful: "!", bad: "✕" };

/** The messages of a file. Their rows come from the server a page at a time. */
export class MessageTable {
  readonly element: HTMLElement;
  private readonly rows = new VirtualRows(
    22,
    (index) => this.row(index),
    () => this.paint(),
  );
  private readonly filter = el("input");
  private readonly options = new ListOptions(() => this.apply());
  private readonly status = el("div", "status");
  private readonly compare = button("Compare", () => this.compareSelected(), "plain");
  private state?: ListState;
  private readonly pages = new Map<number, Row[]>();
  /** For each page that was asked for, how many rows the list then had of it. */
  private readonly asked = new Map<number, number>();
  private selected = 0;
  private other?: number;

  constructor(private readonly post: (message: FromPanel) => void) {
    const { filter } = this;
    const list = this.rows.element;
    filter.placeholder = "Filter: path=value";
    filter.title = "A field's path and its value, such as header.apid=291 or *.procedureCode=21";
    filter.ariaLabel = "Filter the messages";
    filter.spellcheck = false;
    filter.addEventListener("change", () => this.apply());
    const opener = button(
      "Options",
      () => {
        this.options.element.hidden = !this.options.element.hidden;
        opener.ariaExpanded = String(!this.options.element.hidden);
      },
      "plain drops",
    );
    this.compare.title = "Ctrl+click a second message, and compare the two field by field";
    this.status.role = "status";
    list.role = "listbox";
    list.ariaLabel = "Messages";
    list.addEventListener("click", (event) => {
      const index = numberAt(event, "row");
      if (index !== undefined) this.select(index, event.ctrlKey || event.metaKey);
    });
    list.addEventListener("keydown", (event) => {
      const page = this.rows.pageRows;
      const steps: Partial<Record<string, number>> = {
        ArrowDown: 1,
        ArrowUp: -1,
        PageDown: page,
        PageUp: -page,
        Home: -Infinity,
        End: Infinity,
      };
      const step = steps[event.key];
      if (step === undefined || !this.state?.total) return;
      event.preventDefault();
      this.select(clamp(this.selected + step, 0, this.state.total - 1), event.shiftKey);
    });
    const titles = {
      number: "No.",
      time: "Time or place",
      route: "Route",
      kind: "Type",
      length: "Bytes",
      verdict: "Verdict",
    };
    const heading = el(
      "div",
      "message heading",
      ...Object.entries(titles).map(([column, title]) => el("span", column, title)),
    );
    this.element = pane(
      "messages",
      "Messages",
      [filter, this.compare, opener],
      this.options.element,
      heading,
      list,
      this.status,
    );
    this.element.hidden = true;
  }

  show(state: ListState): void {
    if (
      !this.state ||
      JSON.stringify([state.settings, state.keepGoing]) !==
        JSON.stringify([this.state.settings, this.state.keepGoing])
    ) {
      this.filter.value = state.settings.where ?? "";
      this.options.show(state.settings, state.keepGoing);
      this.selected = this.rows.element.scrollTop = 0;
      this.other = undefined;
    }
    if (state.generation !== this.state?.generation) {
      this.pages.clear();
      this.asked.clear();
    }
    this.state = state;
    this.element.hidden = false;
    const shown = state.settings.where ? `${count(state.total, "row")} of ` : "";
    const progress =
      state.summary === undefined
        ? `Reading… ${count(state.total, "row")}`
        : state.summary && shown + state.summary;
    fill(
      this.status,
      el("div", "", progress),
      ...state.notes.map((note) => el("div", "note", ...withCode(note))),
    );
    // While the file is read again the list keeps its height, and so the reader's place.
    this.rows.reset(
      state.summary === undefined ? Math.max(state.total, this.rows.count) : state.total,
    );
  }

  take({ generation, from, rows }: { generation: number; from: number; rows: Row[] }): void {
    if (generation !== this.state?.generation) return;
    this.pages.set(from / PAGE_ROWS, rows);
    this.rows.reset();
  }

  private apply(): void {
    const { reading, keepGoing } = this.options;
    this.post({
      kind: "listSettings",
      settings: { reading, where: this.filter.value.trim() || undefined },
      keepGoing,
    });
  }

  private select(index: number, keepsOther: boolean): void {
    this.other = keepsOther ? (this.other ?? this.selected) : undefined;
    this.selected = index;
    this.rows.show(index);
    this.post({ kind: "selectRow", index });
  }

  private compareSelected(): void {
    if (this.other !== undefined)
      this.post({ kind: "compareRows", indexes: [this.other, this.selected] });
  }

  private row(index: number): HTMLElement {
    const page = Math.floor(index / PAGE_ROWS);
    const row = this.pages.get(page)?.[index % PAGE_ROWS];
    const from = page * PAGE_ROWS;
    const available = Math.min(PAGE_ROWS, (this.state?.total ?? 0) - from);
    if (!row && available > (this.asked.get(page) ?? 0)) {
      this.asked.set(page, available);
      this.post({ kind: "rows", from, count: PAGE_ROWS });
    }
    const element = el("div", `message ${row?.verdict ?? ""}`, ...(row ? cells(row) : []));
    element.title = [row?.place, row?.time, row?.route, row?.reason].filter(Boolean).join("\n");
    element.dataset.row = String(index);
    element.id = `message-${index}`;
    element.role = "option";
    return element;
  }

  private paint(): void {
    this.compare.disabled = this.other === undefined || this.other === this.selected;
    this.rows.element.setAttribute("aria-activedescendant", `message-${this.selected}`);
    for (const element of this.rows.drawn(".message")) {
      const isSelected = [this.selected, this.other].includes(Number(element.dataset.row));
      element.ariaSelected = String(element.classList.toggle("selected", isSelected));
    }
  }
}

function cells(row: Row): HTMLElement[] {
  const clock = row.time?.replace(/^.*T|Z$/g, "");
  return [
    el("span", "number", String(row.number)),
    el("span", "time", clock ?? /offset \d+/.exec(row.place)?.[0] ?? row.place),
    el("span", "route", row.route),
    el("span", "kind", el("bdi", "", row.type)),
    el("span", "length", String(row.bytes)),
    el("span", "verdict", `${VERDICTS[row.verdict]} ${row.reason.replaceAll("`", "")}`.trim()),
  ];
}
