// A list that scrolls through any number of rows, of which one is chosen. Only those in sight exist.

import { type Child, element } from "./dom.js";

/** Browsers let no element be much higher than this many pixels. */
const MAX_HEIGHT = 8e6;

/** The height of a row, as the style has it. */
const ROW_REMS = 3.25;

/** More rows than fit into the list. */
const DRAWN = 12;

export interface Rows {
  /** The content of each row from `start` to before `end`. */
  contents(start: number, end: number): Child[][] | Promise<Child[][]>;
  /** Is told when the person chooses a row. */
  onChoice(position: number): void;
}

export class List {
  readonly #extent = element("div", "extent");
  readonly #window = element("div", "window");
  #count = 0;
  #chosen = -1;
  #drawings = 0;

  constructor(
    private readonly box: HTMLElement,
    private readonly rows: Rows,
  ) {
    box.className = "list";
    box.tabIndex = 0;
    box.setAttribute("role", "listbox");
    this.#extent.append(this.#window);
    box.append(this.#extent);
    box.onscroll = () => void this.#draw();
    box.onkeydown = (event) => this.#takeKey(event);
  }

  /** Shows so many rows anew. `chosen` is -1 for none. If it is another than before, it comes into sight. */
  show(count: number, chosen: number): void {
    const hasMoved = chosen !== this.#chosen;
    this.#count = count;
    this.#chosen = chosen;
    this.#extent.style.height = `${Math.min(count * rowHeight(), MAX_HEIGHT)}px`;
    if (hasMoved) this.#reveal();
    void this.#draw();
  }

  /** How many pixels of rows go by for each that is scrolled. */
  #scale(): number {
    const room = this.box.clientHeight;
    const height = this.#count * rowHeight();
    return height > MAX_HEIGHT ? (height - room) / (MAX_HEIGHT - room) : 1;
  }

  #reveal(): void {
    const top = Math.max(0, this.#chosen) * rowHeight();
    const shownTop = this.box.scrollTop * this.#scale();
    const spare = this.box.clientHeight - rowHeight();
    if (top < shownTop || top > shownTop + spare) this.box.scrollTop = (top - spare / 2) / this.#scale();
  }

  async #draw(): Promise<void> {
    const drawing = ++this.#drawings;
    const scrolled = this.box.scrollTop;
    const shownTop = scrolled * this.#scale();
    const start = Math.max(0, Math.floor(shownTop / rowHeight()) - 1);
    const contents = await this.rows.contents(start, Math.min(this.#count, start + DRAWN));
    if (drawing !== this.#drawings) return;
    this.#window.style.top = `${scrolled - shownTop + start * rowHeight()}px`;
    this.box.removeAttribute("aria-activedescendant");
    this.#window.replaceChildren(...contents.map((content, index) => this.#row(start + index, content)));
  }

  #row(position: number, content: Child[]): HTMLElement {
    const row = element("div", "", ...content);
    row.id = `${this.box.id}-${position}`;
    row.setAttribute("role", "option");
    row.setAttribute("aria-posinset", String(position + 1));
    row.setAttribute("aria-setsize", String(this.#count));
    row.setAttribute("aria-selected", String(position === this.#chosen));
    if (position === this.#chosen) this.box.setAttribute("aria-activedescendant", row.id);
    // A row may be drawn anew between the press and the release.
    row.onmousedown = () => this.rows.onChoice(position);
    return row;
  }

  #takeKey(event: KeyboardEvent): void {
    const page = Math.floor(this.box.clientHeight / rowHeight());
    const steps: Record<string, number> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    if (step === undefined || this.#count === 0) return;
    event.preventDefault();
    this.rows.onChoice(Math.max(0, Math.min(this.#count - 1, this.#chosen + step)));
  }
}

function rowHeight(): number {
  return ROW_REMS * parseFloat(getComputedStyle(document.documentElement).fontSize);
}
