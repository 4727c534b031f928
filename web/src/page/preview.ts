// Lists the records, finds one by its number, identifier or words, and shows it as it will read.

import { type Child, announce, badge, byId, callout, element, isolated } from "./dom.js";
import { badgeOf, listEntry } from "./entries.js";
import { List } from "./list.js";
import type { Entry, Plan, Row, Ruling } from "./protocol.js";
import type { Reader } from "./reader.js";
import { recordView } from "./record-view.js";
import { capital, counted, sentence } from "./words.js";

/** How many milliseconds after the last key a search starts. */
const TYPING_PAUSE = 250;

export class Preview {
  readonly #list = new List(byId("record-list"), {
    contents: (start, end) => this.#contents(start, end),
    onChoice: (position) => this.#choose(this.#numbers[position]),
  });
  readonly #words = byId<HTMLInputElement>("find");
  readonly #filter = byId<HTMLSelectElement>("filter");
  #plan: Plan = {};
  #unit = "record";
  #rowsByRecord = new Map<number, Row[]>();
  /** Those that are listed, in ascending order. */
  #numbers: Float64Array = new Float64Array();
  #current: number | undefined;
  /** Whether the current record was asked for, and stays even if the list does not have it yet. */
  #isAwaited = false;
  /** Whether the current record is to be read again. A listing that is overtaken leaves that to the next. */
  #isStale = false;
  #listings = 0;
  #showings = 0;

  constructor(private readonly reader: Reader) {
    let typing: ReturnType<typeof setTimeout>;
    this.#words.oninput = () => {
      clearTimeout(typing);
      typing = setTimeout(() => this.#narrow(), TYPING_PAUSE);
    };
    this.#words.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.#step(event.shiftKey ? -1 : 1);
    };
    this.#filter.onchange = () => this.#narrow();
    byId("finder").onsubmit = (event) => {
      event.preventDefault();
      void this.#find(byId<HTMLInputElement>("goto").value.trim());
    };
    byId("earlier").onclick = () => this.#step(-1);
    byId("later").onclick = () => this.#step(1);
  }

  /** Starts on a new file, whose parts are called `unit`. */
  open(unit: string): void {
    byId<HTMLFormElement>("finder").reset();
    this.#unit = unit;
    this.#plan = {};
    this.#rowsByRecord = new Map();
    this.#numbers = new Float64Array();
    this.#current = undefined;
    this.#listings++;
    this.#showings++;
    this.#list.show(0, -1);
    byId("found").textContent = "";
    this.#fill("", []);
  }

  /** Reads the file anew, and stays in its place. */
  follow(plan: Plan): void {
    // To accept something changes no text.
    const isTelling = ({ decision, correction }: Ruling): boolean =>
      decision !== "accept" || typeof correction === "string";
    const telling = { ...plan, decisions: plan.decisions?.filter(isTelling) };
    if (JSON.stringify(telling) === JSON.stringify(this.#plan)) return;
    this.#plan = telling;
    this.reader.readThrough(telling);
    this.reader.search(this.#words.value.trim(), telling);
    void this.#show();
  }

  /** Takes the rows that a conversion now has. */
  mark(rows: Row[]): void {
    this.#rowsByRecord = new Map();
    for (const row of rows) {
      // A note about a whole record, such as on its declaration, may be the same for all of them.
      if (row.record === null || !(row.key || row.isGarbled || row.field)) continue;
      const others = this.#rowsByRecord.get(row.record);
      if (others) others.push(row);
      else this.#rowsByRecord.set(row.record, [row]);
    }
    void this.refresh(true);
  }

  /** Shows a record, and lists all if the list lacks it. */
  goTo(number: number): void {
    if (!this.#numbers.includes(number)) {
      this.#words.value = this.#filter.value = "";
      this.reader.search("", this.#plan);
    }
    this.#choose(number);
    this.#isAwaited = true;
    void this.refresh(false);
  }

  /** Lists what is known by now. With `isStale`, the current record is read again too. */
  async refresh(isStale: boolean): Promise<void> {
    const listing = ++this.#listings;
    this.#isStale ||= isStale;
    const isComplete = Object.values(this.reader.shares).every((share) => share === undefined);
    const numbers = await this.#wanted();
    if (listing !== this.#listings) return;
    this.#numbers = numbers;
    byId("found").textContent = this.#state();
    const isListed = this.#current !== undefined && numbers.includes(this.#current);
    if (!isListed && (isComplete || !this.#isAwaited)) return this.#choose(numbers[0]);
    this.#list.show(numbers.length, this.#position());
    if (this.#isStale || (isListed && this.#isAwaited)) void this.#show();
    if (isListed) this.#isAwaited = false;
  }

  async #wanted(): Promise<Float64Array> {
    const filter = this.#filter.value;
    let numbers = (await this.reader.ask("numbers", filter)) ?? new Float64Array();
    if (filter === "problem") numbers = numbers.filter((number) => this.#rowsByRecord.has(number));
    if (!this.#words.value.trim()) return numbers;
    const found = new Set(await this.reader.ask("matches", undefined));
    return numbers.filter((number) => found.has(number));
  }

  #state(): string {
    const { index, search } = this.reader.shares;
    const count = counted(this.#numbers.length, this.#unit);
    const share = search ?? index;
    if (share === undefined) return count;
    return `${count} so far, ${Math.floor(100 * share)}% ${search === undefined ? "read" : "searched"}`;
  }

  #narrow(): void {
    this.reader.search(this.#words.value.trim(), this.#plan);
    void this.refresh(true);
  }

  #position(): number {
    return this.#numbers.indexOf(this.#current ?? 0);
  }

  /** Goes round at either end, so that the buttons are never disabled under the focus. */
  #step(step: number): void {
    const position = (this.#position() + step) % this.#numbers.length;
    this.#choose(this.#numbers.at(position));
    announce(byId("record-title").textContent ?? "");
  }

  /** A number is that of a record if there are so many, and otherwise an identifier. */
  async #find(name: string): Promise<void> {
    if (!name) return;
    const asNumber = /^[1-9][\d,]*$/.test(name) ? Number(name.replaceAll(",", "")) : 0;
    const entries = await this.reader.ask("entries", Float64Array.of(asNumber));
    const number = entries?.[0]?.number ?? (await this.reader.ask("numberOf", name));
    if (number !== undefined) return this.goTo(number);
    const yet = this.reader.shares.index === undefined ? "" : " that has been read so far";
    const words = [`No ${this.#unit}${yet} has the number or identifier “`, isolated(name), "”."];
    this.#showings++;
    this.#fill("Not found", [callout("warn", ...words)]);
    announce(byId("record").textContent ?? "");
  }

  #choose(number: number | undefined): void {
    const isOther = number !== this.#current;
    this.#current = number;
    this.#isAwaited = false;
    this.#list.show(this.#numbers.length, this.#position());
    if (isOther) this.#fill(this.#title(), []);
    void this.#show();
  }

  #title(): string {
    return this.#current ? `${capital(this.#unit)} ${this.#current.toLocaleString("en")}` : "";
  }

  async #show(): Promise<void> {
    const showing = ++this.#showings;
    this.#isStale = false;
    const number = this.#current;
    const record = number ? await this.reader.ask("record", { number, plan: this.#plan }) : null;
    if (showing !== this.#showings) return;
    if (!record) return this.#fill(this.#title(), [this.#excuse()]);
    const view = recordView(record, {
      rows: this.#rowsByRecord.get(record.number) ?? [],
      target: this.#plan.target ?? "",
      words: this.#words.value,
    });
    this.#fill(this.#title(), view);
  }

  #excuse(): HTMLElement {
    if (this.reader.failure) return callout("bad", isolated(sentence(this.reader.failure)));
    const isBusy = Object.values(this.reader.shares).some((share) => share !== undefined);
    return element("p", "quiet", isBusy ? "Reading…" : `There is no such ${this.#unit}.`);
  }

  #fill(title: string, parts: HTMLElement[]): void {
    byId("record-title").textContent = title || "Nothing to show";
    byId("record").replaceChildren(...parts);
  }

  async #contents(start: number, end: number): Promise<Child[][]> {
    if (start >= end) return [];
    const entries = await this.reader.ask("entries", this.#numbers.slice(start, end));
    return (entries ?? []).map((entry) => (entry ? this.#content(entry) : []));
  }

  #content({ number, identifier, title, isRejected }: Entry): Child[] {
    const rows = this.#rowsByRecord.get(number) ?? [];
    const isLeftOut = isRejected || rows.some((row) => row.scope === "rejected");
    return listEntry(number, identifier, title, isLeftOut ? badge("bad", "Left out") : badgeOf(rows[0]));
  }
}
