type Child = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, so nothing here is ever parsed as markup. */
export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className = "",
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

export function fill(element: HTMLElement, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(label: string, onClick: () => void, className = ""): HTMLButtonElement {
  const element = el("button", className, label);
  element.addEventListener("click", onClick);
  return element;
}

/** A row of buttons of which at most one is pressed. */
export function segments<T>(name: string, choices: [T, string][], choose: (choice: T) => void) {
  const buttons = choices.map(([choice, label]) => button(label, () => choose(choice)));
  const element = el("div", "segments", ...buttons);
  element.role = "group";
  element.ariaLabel = name;
  const press = (pressed: T | undefined) => {
    buttons.forEach((each, index) => (each.ariaPressed = String(choices[index]?.[0] === pressed)));
  };
  return { element, press };
}

/** The number in `data-NAME` of the element under an event. */
export function numberAt(event: Event, name: string): number | undefined {
  const value = (event.target as Element).closest<HTMLElement>(`[data-${name}]`)?.dataset[name];
  return value === undefined ? undefined : Number(value);
}

export function clamp(value: number, least: number, greatest: number): number {
  return Math.max(least, Math.min(greatest, value));
}
