// What the person has decided so far, and whether that is saved.

import { checkOptions } from "../../generated/native.js";
import { callNative } from "../package/error.js";
import type { Ruling } from "./protocol.js";

export class Decisions {
  readonly #byKey = new Map<string, Ruling>();
  /** The keys about which no saved work list says what holds now. */
  readonly #unsaved = new Set<string>();
  /** The keys that a saved work list has a ruling for. */
  readonly #saved = new Set<string>();
  /** The work list that has all of the rulings and no others, if there is one. */
  list: File | undefined;

  get size(): number {
    return this.#byKey.size;
  }

  get unsavedCount(): number {
    return this.#unsaved.size;
  }

  all(): Ruling[] {
    return [...this.#byKey.values()];
  }

  of(key: string | null): Ruling | undefined {
    return this.#byKey.get(key ?? "");
  }

  /** Throws if the library refuses the ruling. */
  set(ruling: Ruling): void {
    callNative(() => checkOptions(JSON.stringify({ decisions: [ruling] })));
    this.#byKey.set(ruling.key, ruling);
    this.#unsaved.add(ruling.key);
    this.list = undefined;
  }

  remove(key: string): void {
    this.#byKey.delete(key);
    if (this.#saved.has(key)) this.#unsaved.add(key);
    else this.#unsaved.delete(key);
    this.list = undefined;
  }

  /** How many of these say something else than the one that has their key now. */
  countContradictions(rulings: Ruling[]): number {
    const content = (ruling: Ruling): string => JSON.stringify([ruling.decision, ruling.correction]);
    return rulings.filter((ruling) => content(this.of(ruling.key) ?? ruling) !== content(ruling)).length;
  }

  /** Takes the rulings that a work list has, beside those that there are. */
  load(rulings: Ruling[], list: File): void {
    for (const ruling of rulings) {
      this.#byKey.set(ruling.key, ruling);
      this.#saved.add(ruling.key);
      this.#unsaved.delete(ruling.key);
    }
    this.list = rulings.length > 0 && rulings.length === this.size ? list : undefined;
  }

  /** Takes a work list that was written with all of the rulings. */
  markSaved(list: File): void {
    this.#unsaved.clear();
    this.#saved.clear();
    this.load(this.all(), list);
  }

  clear(): void {
    this.#byKey.clear();
    this.#unsaved.clear();
    this.#saved.clear();
    this.list = undefined;
  }
}
