import type { FrameLocator, Locator, Page } from "playwright-core";

/** The parts of the layout panel, in a page of its own or inside VS Code. */
export class PanelParts {
  constructor(readonly root: Page | FrameLocator) {}

  find(selector: string): Locator {
    return this.root.locator(selector);
  }

  button(name: string): Locator {
    return this.root.getByRole("button", { name, exact: true });
  }

  row(label: string): Locator {
    return this.find(`.field:has(.label:text-is("${label}"))`).last();
  }

  cell(label: string, column: "value" | "offset" | "size"): Promise<string> {
    return this.row(label).locator(`.${column}`).innerText();
  }

  async box(label: string): Promise<Locator> {
    const index = await this.row(label).getAttribute("data-field");
    return this.find(`.box[data-field="${index ?? ""}"]`).first();
  }

  byte(index: number): Locator {
    return this.find(`.byte[data-byte="${index}"]`);
  }

  async bytes(): Promise<string> {
    return (await this.find(".byte").allTextContents()).join("");
  }

  /** What each of the three views marks: field names, their bits, and bytes. */
  async marked(state: "hovered" | "selected") {
    const texts = (selector: string) => this.find(selector).allTextContents();
    return {
      rows: await texts(`.field.${state} .label`),
      boxes: await texts(`.box.${state} .digits`),
      bytes: await texts(`.byte.${state}`),
    };
  }

  async editValue(label: string, text: string): Promise<void> {
    await this.row(label).locator(".value").click();
    await this.find(".value-input").fill(text);
    await this.find(".value-input").press("Enter");
  }

  banners(): Promise<string> {
    return this.find(".banners").innerText();
  }
}
