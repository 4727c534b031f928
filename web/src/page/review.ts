// Lists the losses, doubts, repairs and notes by record, and takes the person's decisions about them.
//
// The rows are those of a conversion without decisions, so that what is decided stays in its place. A
// conversion with them then shows what is still open, and adds the rows that the decisions bring about.

import type { Decisions } from "./decisions.js";
import { type Child, announce, badge, byId, element, isolated, keepingFocus } from "./dom.js";
import { List } from "./list.js";
import { badgeOf, isDoubt, listEntry } from "./entries.js";
import type { Row, Ruling } from "./protocol.js";
import { type Item, itemView } from "./review-item.js";
import { capital, counted, listed } from "./words.js";

/** The kinds that are not named well enough by the library's word for them. */
const KINDS: Record<string, string> = {
  "invalid-bytes": "Characters that cannot be read",
  "invalid-escape": "Broken switches of script",
  unmappable: "Characters that the target lacks",
  "mark-without-base": "Accents without a letter",
  alternative: "Alternative characters",
  reference: "Numeric references",
  inferred: "Guessed mappings",
  "stray-escape": "Stray switches of script",
  "replacement-character": "Characters lost earlier",
  "looks-like-utf-8": "Unicode read as something else",
  "wrong-declaration": "Wrongly declared character sets",
  implausible: "Character set in doubt",
  repaired: "Damaged structure",
  "non-ascii-structure": "Odd tags, indicators and codes",
  "unreadable-record": "Records that cannot be read",
  oversize: "Records that are too long",
  "mixed-charsets": "Mixed character sets",
  malformed: "Damaged markup",
  unrepresentable: "What the new file cannot hold",
  padding: "Filler between records",
  undeclared: "Character set that cannot be declared",
  "damaged-gzip": "Damaged compression",
  superset: "Characters of a wider set",
  "too-many-marks": "Too many accents",
  mended: "Mended text",
  garbled: "Garbled text",
  irreparable: "Garbled beyond repair",
};

/** The rows about one record, or with `null` about the file. */
interface Group {
  record: number | null;
  rows: Row[];
}

interface Listeners {
  onDecision(): void;
  onLook(record: number): void;
  /** How a record would read with one more ruling. */
  viewUnder(record: number, ruling: Ruling): Promise<HTMLElement[]>;
  /** What the records with these numbers are called. A note does not say. */
  titlesOf(records: number[]): Promise<(string | undefined)[]>;
}

export class Review {
  readonly #list = new List(byId("review-list"), {
    contents: (start, end) => this.#entries(this.#groups.slice(start, end)),
    onChoice: (position) => this.#choose(position),
  });
  readonly #kind = byId<HTMLSelectElement>("kind");
  #unit = "record";
  #rows: Row[] = [];
  /** The rows of the latest conversion, and the rulings that it had. */
  #remaining = new Map<string | null, Row>();
  #tried = new Map<string, Ruling>();
  #groups: Group[] = [];
  #position = -1;
  /** The views of the current group, each with what it was made of. */
  #views: { content: string; view: HTMLElement }[] = [];

  constructor(
    private readonly decisions: Decisions,
    private readonly listeners: Listeners,
  ) {
    this.#kind.onchange = () => this.#group();
    byId("review-earlier").onclick = () => this.#step(-1);
    byId("review-later").onclick = () => this.#step(1);
    byId("review-whole").onclick = () => listeners.onLook(this.#groups[this.#position]?.record ?? 1);
  }

  /** Starts on a new file, whose parts are called `unit`. */
  open(unit: string): void {
    this.#unit = unit;
    this.#kind.value = "";
    this.show([], [], []);
  }

  /** Takes the rows of a conversion without decisions, and those of one with the rulings `tried`. */
  show(plain: Row[], remaining: Row[], tried: Ruling[]): void {
    const known = new Set(plain.map((row) => row.key));
    const rows = [...plain, ...remaining.filter((row) => row.key && !known.has(row.key))];
    const rank = (row: Row): number => (row.isLoss ? 0 : row.key ? 1 : row.isGarbled ? 2 : 3);
    this.#rows = rows.sort(
      (one, other) => rank(one) - rank(other) || (one.record ?? 0) - (other.record ?? 0),
    );
    this.#remaining = new Map(remaining.map((row) => [row.key, row]));
    this.#tried = new Map(tried.map((ruling) => [ruling.key, ruling]));
    this.#listKinds();
    this.#group();
  }

  /** How many of the rulings are about nothing that is listed. */
  countUnmatched(): number {
    const known = new Set(this.#rows.map((row) => row.key));
    return this.decisions.all().filter((ruling) => !known.has(ruling.key)).length;
  }

  /** What would keep a conversion from being clean. */
  outlook(): string {
    const open = tally(this.#rows.filter((row) => row.isLoss && this.#isOpen(row)));
    return open ? `Still open: ${open}.` : "No loss is open.";
  }

  /** Shows the titles that have become known. */
  refresh(): void {
    this.#choose(this.#position);
  }

  /** Goes to the first thing that is open. */
  start(): void {
    this.#kind.value = "";
    this.#group();
    byId("review").scrollIntoView();
    if (!this.#goOn(0, 0)) byId("review-title").focus();
  }

  /** What there is, and how much of it is done. */
  summary(): string {
    if (this.#rows.length === 0) return "There is nothing to review.";
    const all = this.#rows.filter((row) => row.key);
    const done = all.filter((row) => !this.#isOpen(row));
    const progress = `${done.length.toLocaleString("en")} of ${all.length.toLocaleString("en")} decided.`;
    return `${tally(this.#rows)}. ${all.length > 0 ? progress : "Nothing needs a decision."}`;
  }

  #isOpen({ key }: Row): boolean {
    if (!key) return false;
    const ruling = this.decisions.of(key);
    // Until a conversion has tried a change of mind, that is taken at its word.
    return ruling === this.#tried.get(key) ? this.#remaining.has(key) : !ruling;
  }

  #item(row: Row): Item {
    const ruling = this.decisions.of(row.key);
    const isOpen = this.#isOpen(row);
    const remaining = isOpen && ruling ? this.#remaining.get(row.key) : undefined;
    return { row: remaining ?? row, ruling, isOpen };
  }

  #listKinds(): void {
    const counts = new Map<string, number>();
    for (const { kind } of this.#rows) counts.set(kind, (counts.get(kind) ?? 0) + 1);
    const option = (name: string, count: number, value: string): HTMLOptionElement =>
      new Option(`${name} (${count.toLocaleString("en")})`, value, false, value === this.#kind.value);
    const nameOf = (kind: string): string => KINDS[kind] ?? capital(kind.replaceAll("-", " "));
    const options = [...counts].map(([kind, count]) => option(nameOf(kind), count, kind));
    this.#kind.replaceChildren(option("All kinds", this.#rows.length, ""), ...options);
  }

  /** Groups the rows of the chosen kind, and stays with the current record if that has any. */
  #group(): void {
    const current = this.#groups[this.#position]?.record;
    const byRecord = new Map<number | null, Group>();
    for (const row of this.#rows) {
      if (this.#kind.value && row.kind !== this.#kind.value) continue;
      const group = byRecord.get(row.record) ?? { record: row.record, rows: [] };
      group.rows.push(row);
      byRecord.set(row.record, group);
    }
    this.#groups = [...byRecord.values()];
    this.#choose(
      Math.max(
        0,
        this.#groups.findIndex((group) => group.record === current),
      ),
    );
  }

  async #titles(groups: Group[]): Promise<string[]> {
    const own = groups.map(({ rows }) => rows[0]?.title ?? "");
    if (own.every(Boolean)) return own;
    const known = await this.listeners.titlesOf(groups.map(({ record }) => record ?? 0));
    return own.map((title, index) => title || (known[index] ?? ""));
  }

  async #entries(groups: Group[]): Promise<Child[][]> {
    const titles = await this.#titles(groups);
    return groups.map(({ record, rows }, index) => {
      const open = rows.find((row) => this.#isOpen(row));
      const isDone = !open && rows.some((row) => row.key);
      const state = isDone ? badge("good", "✓ Decided") : badgeOf(open ?? rows[0]);
      return listEntry(record, rows[0]?.identifier ?? "", titles[index] || (rows[0]?.problem ?? ""), state);
    });
  }

  #step(step: number): void {
    this.#choose((this.#position + step + this.#groups.length) % this.#groups.length);
    announce(byId("review-record").textContent ?? "");
  }

  #choose(position: number): void {
    if (position !== this.#position) byId("items").scrollTop = 0;
    this.#position = position;
    const group = this.#groups[position];
    const heir = (): HTMLElement => byId(group ? "review-record" : "review-title");
    keepingFocus(heir, () => {
      byId("review-body").hidden = !group;
      byId("review-whole").hidden = !group?.record;
      this.#list.show(this.#groups.length, position);
      this.#showItems(group?.rows ?? []);
    });
    if (group) void this.#showName(group);
  }

  async #showName(group: Group): Promise<void> {
    const { record, rows } = group;
    const name = record ? `${capital(this.#unit)} ${record.toLocaleString("en")}` : "The file";
    const identifier = rows[0]?.identifier ?? "";
    const names = element("small", "", isolated(identifier));
    byId("review-record").replaceChildren(name, " ", names);
    const [title] = await this.#titles([group]);
    if (title) names.append(identifier ? " · " : "", isolated(title));
  }

  /** A view that has not changed is left alone, since the person may be typing in it. */
  #showItems(rows: Row[]): void {
    const old = this.#views;
    this.#views = rows.map((row, index) => {
      const item = this.#item(row);
      const content = JSON.stringify(item);
      const earlier = old[index];
      if (earlier?.content === content) return earlier;
      const key = row.key ?? "";
      const view = itemView(item, {
        subject: row.record === null ? "file" : this.#unit,
        decide: (ruling) => this.#decide(key, ruling, index),
        viewAs: (decision) => this.listeners.viewUnder(row.record ?? 0, { key, decision }),
      });
      if (earlier) earlier.view.replaceWith(view);
      else byId("items").append(view);
      return { content, view };
    });
    for (const { view } of old.slice(rows.length)) view.remove();
  }

  #decide(key: string, ruling: Omit<Ruling, "key"> | undefined, index: number): void {
    if (ruling) this.decisions.set({ ...ruling, key });
    else this.decisions.remove(key);
    this.#choose(this.#position);
    const hasGoneOn = ruling && (this.#goOn(this.#position, index + 1) || this.#goOn(0, 0));
    if (!hasGoneOn) this.#focus(index);
    this.listeners.onDecision();
    announce(this.summary());
  }

  /** Goes to the first open item from this one of this group on, and says whether there is one. */
  #goOn(position: number, index: number): boolean {
    for (let at = position; at < this.#groups.length; at++) {
      const start = at === position ? index : 0;
      const found = this.#groups[at]?.rows.findIndex((row, each) => each >= start && this.#isOpen(row)) ?? -1;
      if (found < 0) continue;
      this.#choose(at);
      this.#focus(found);
      return true;
    }
    return false;
  }

  #focus(index: number): void {
    const view = this.#views[index]?.view;
    (view?.querySelector<HTMLElement>(".actions button") ?? view)?.focus({ preventScroll: true });
    view?.scrollIntoView({ block: "nearest" });
  }
}

/** `2 losses, 1 doubt and 5 notes` */
function tally(rows: Row[]): string {
  const part = (isOfIt: (row: Row) => boolean, one: string, many?: string): string[] => {
    const count = rows.filter(isOfIt).length;
    return count > 0 ? [counted(count, one, many)] : [];
  };
  return listed([
    ...part((row) => row.isLoss && !isDoubt(row), "loss", "losses"),
    ...part(isDoubt, "doubt"),
    ...part((row) => !row.isLoss && row.key !== null && !row.isGarbled, "repair"),
    ...part((row) => !row.isLoss && row.key !== null && row.isGarbled, "garbled text"),
    ...part((row) => row.key === null, "note"),
  ]);
}
