// The open file's records: reads them through in the background, searches them, and gives any at once.

import type { Answer, Asked, Plan, Task } from "./protocol.js";
import { Runner } from "./runner.js";

/** How many milliseconds pass between two pieces of news. */
const NEWS_INTERVAL = 250;

const PASSES = { index: "stepIndex", search: "stepSearch" } as const;

type Pass = keyof typeof PASSES;

export class Reader {
  readonly #runner: Runner;
  readonly #starts = { index: 0, search: 0 };
  /** How far each pass has come that is under way. */
  readonly shares: Partial<Record<Pass, number>> = {};
  /** Why the last task failed, if it did. */
  failure: string | undefined;
  /** Is told from time to time while a pass is under way, and at its end. */
  onNews: (hasEnded: boolean) => void = () => {};

  constructor(module: WebAssembly.Module) {
    this.#runner = new Runner(module);
  }

  /** Frees all that is kept of the file. */
  close(): void {
    this.#runner.cancel();
    this.#stop("index");
    this.#stop("search");
    this.failure = undefined;
  }

  /** Gives nothing if the task failed, or the file was closed meanwhile. */
  async ask<K extends Task>(task: K, asked: Asked<K>): Promise<Answer<K> | undefined> {
    const outcome = await this.#runner.run(task, asked);
    if (outcome === "cancelled") return undefined;
    if ("answer" in outcome) return outcome.answer;
    this.failure = outcome.error;
    return undefined;
  }

  readThrough(plan: Plan): void {
    this.failure = undefined;
    void this.ask("startIndex", plan);
    void this.#drive("index");
  }

  search(words: string, plan: Plan): void {
    if (!words) return this.#stop("search");
    void this.ask("startSearch", { words, plan });
    void this.#drive("search");
  }

  #stop(pass: Pass): void {
    this.#starts[pass]++;
    this.shares[pass] = undefined;
  }

  async #drive(pass: Pass): Promise<void> {
    const start = ++this.#starts[pass];
    let lastNews = -Infinity;
    this.shares[pass] = 0;
    while (this.shares[pass] !== undefined) {
      const share = await this.ask(PASSES[pass], undefined);
      if (start !== this.#starts[pass]) return;
      this.shares[pass] = share;
      if (share !== undefined && performance.now() < lastNews + NEWS_INTERVAL) continue;
      lastNews = performance.now();
      this.onNews(share === undefined);
    }
  }
}
