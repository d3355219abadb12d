import { button, el } from "../dom";

/** A titled section that folds away, to give a short panel's height to the others. */
export function pane(
  className: string,
  title: string,
  tools: HTMLElement[],
  ...body: HTMLElement[]
): HTMLElement {
  const fold = button(
    title,
    () => (fold.ariaExpanded = String(!section.classList.toggle("folded"))),
    "fold twisty",
  );
  fold.ariaExpanded = "true";
  const section = el("section", `pane ${className}`, el("div", "title", fold, ...tools), ...body);
  section.ariaLabel = title;
  return section;
}
