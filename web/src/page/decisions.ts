// What the person has decided so far, and whether that is saved.

import { checkOptions } from "../../generated/native.js";
import { callNative } from "../package/error.js";
import type { Ruling } from "./protocol.js";

export class Decisions {
  readonly #byKey = new Map<string, Ruling>();
  /** The keys whose rulings are in no saved work list. */
  readonly #unsaved = new Set<string>();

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
  }

  remove(key: string): void {
    this.#byKey.delete(key);
    this.#unsaved.delete(key);
  }

  /** How many of these say something else than the one that has their key now. */
  countContradictions(rulings: Ruling[]): number {
    const content = (ruling: Ruling): string => JSON.stringify([ruling.decision, ruling.correction]);
    return rulings.filter((ruling) => content(this.of(ruling.key) ?? ruling) !== content(ruling)).length;
  }

  /** Takes rulings that a work list has. */
  load(rulings: Ruling[]): void {
    for (const ruling of rulings) this.#byKey.set(ruling.key, ruling);
    this.markSaved(rulings);
  }

  markSaved(rulings: Ruling[]): void {
    for (const ruling of rulings) if (this.of(ruling.key) === ruling) this.#unsaved.delete(ruling.key);
  }

  clear(): void {
    this.#byKey.clear();
    this.#unsaved.clear();
  }
}
