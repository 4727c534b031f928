// Builds elements from text. Nothing here parses markup.

export type Child = Node | string;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as T;
}

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function callout(tone: "good" | "warn" | "bad", ...children: Child[]): HTMLElement {
  return element("p", `callout ${tone}`, ...children);
}

export function button(className: string, title: Child, onclick: () => void): HTMLButtonElement {
  return Object.assign(element("button", className, title), { type: "button", onclick });
}

export function badge(tone: "good" | "warn" | "bad" | "plain", text: string): HTMLElement {
  return element("span", `badge ${tone}`, text);
}

/** Makes a change that may remove, hide or disable what has the focus. That then goes to `heir`. */
export function keepingFocus(heir: () => HTMLElement, change: () => void): void {
  const focused = document.activeElement;
  change();
  if (!focused || focused === document.body) return;
  const isGone = focused.getClientRects().length === 0 || focused.matches(":disabled");
  if (isGone) heir().focus({ preventScroll: true });
}

/** Tells a screen reader. */
export function announce(text: string): void {
  byId("status").textContent = text;
}

/** Moves the focus to something that is only to be read, such as the first of more items. */
export function focusOn(target: Element | undefined): void {
  if (!(target instanceof HTMLElement)) return;
  target.tabIndex = -1;
  target.focus();
}

export function codePoints(text: string): string {
  const digits = Array.from(text, (character) => (character.codePointAt(0) ?? 0).toString(16).toUpperCase());
  return digits.map((each) => `U+${each.padStart(4, "0")}`).join(" ");
}

/** Controls, and the characters that turn the direction of what follows them. */
const INVISIBLE = /((?!\t)[\p{Cc}\u2028-\u202E\u2066-\u2069])/u;

/** Catalogue text, with each invisible character as its code point. */
export function visible(text: string): Child[] {
  const parts = text.split(INVISIBLE);
  return parts.map((part, index) =>
    index % 2 === 0 ? part : element("span", "code control", codePoints(part)),
  );
}

/** Catalogue text in its own direction, which does not affect what stands around it. */
export function isolated(text: string): HTMLElement {
  return element("bdi", "", ...visible(text));
}

/** Fills the result of the view whose identifiers start with `prefix`, and leads the reader to it. */
export function presentResult(prefix: "" | "compare-", title: string, parts: HTMLElement[]): void {
  const heading = byId(`${prefix}result-title`);
  const result = byId(`${prefix}result`);
  heading.textContent = title;
  byId(`${prefix}outcome`).replaceChildren(...parts);
  result.hidden = false;
  heading.focus({ preventScroll: true });
  result.scrollIntoView({ block: "nearest" });
}
