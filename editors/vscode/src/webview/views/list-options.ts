import type { ListSettings, Reading } from "../../protocol";
import { el } from "../dom";

const FRAMINGS = {
  single: "One at a time",
  repeat: "Back to back",
  resync: "With damage",
};
const TEXTS = {
  sync: "Marker (hex)",
  filler: "Filler (hex)",
  protocol: "Exported protocol",
} as const;
const NUMBERS = {
  skip: "Header bytes to skip",
  offset: "Start at byte",
  port: "Port",
  ppid: "SCTP PPID",
} as const;

/** How a file is read: the options of `asnlens decode`, as a form. */
export class ListOptions {
  readonly element = el("div", "list-options");
  private readonly framing = this.add("Messages", select(FRAMINGS));
  private readonly transport = this.add(
    "Transport",
    select({ "": "UDP and SCTP", udp: "UDP", tcp: "TCP", sctp: "SCTP" }),
  );
  private readonly numbers = entries(NUMBERS).map(([key, label]) => ({
    key,
    input: this.add(label, input("number")),
  }));
  private readonly texts = entries(TEXTS).map(([key, label]) => ({
    key,
    input: this.add(label, input("text")),
  }));
  private readonly lines = this.add("Hex on lines", input("checkbox"));
  private readonly keepsGoing = this.add("Read past flaws", input("checkbox"));

  constructor(changed: () => void) {
    this.element.hidden = true;
    this.element.addEventListener("change", () => {
      if (this.numbers.every(({ input }) => input.reportValidity())) changed();
    });
  }

  get keepGoing(): boolean {
    return this.keepsGoing.checked;
  }

  get reading(): Reading {
    const { value } = this.framing;
    const reading: Reading = {
      lines: this.lines.checked,
      repeat: value === "repeat",
      resync: value === "resync",
    };
    if (this.transport.value) reading.transport = this.transport.value;
    for (const { key, input } of this.numbers) if (input.value) reading[key] = input.valueAsNumber;
    for (const { key, input } of this.texts) if (input.value) reading[key] = input.value;
    return reading;
  }

  show({ reading }: ListSettings, keepGoing: boolean): void {
    this.framing.value = (["resync", "repeat"] as const).find((key) => reading[key]) ?? "single";
    this.transport.value = reading.transport ?? "";
    for (const { key, input } of [...this.numbers, ...this.texts])
      input.value = String(reading[key] ?? "");
    this.lines.checked = reading.lines ?? false;
    this.keepsGoing.checked = keepGoing;
  }

  private add<T extends HTMLElement>(label: string, control: T): T {
    this.element.append(el("label", "", el("span", "", label), control));
    return control;
  }
}

function entries<K extends string>(labels: Record<K, string>): [K, string][] {
  return Object.entries(labels) as [K, string][];
}

function input(type: string): HTMLInputElement {
  return Object.assign(el("input"), { type, min: "0", spellcheck: false });
}

function select(labels: Record<string, string>): HTMLSelectElement {
  return el(
    "select",
    "",
    ...Object.entries(labels).map(([value, label]) => new Option(label, value)),
  );
}
