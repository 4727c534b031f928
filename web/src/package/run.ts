// What a stream holds, and the ways in which it comes to let go of that.

import { Input } from "./input.js";
import type { Job, Result } from "./jobs.js";
import type { Bytes, Source } from "./types.js";

/** Does a job on the inputs of a run, and gives its results in batches. */
export type Runner = (job: Job, run: Run) => AsyncIterable<Result[]>;

/** Ends a wait in a run that is closed. */
const CLOSED = new Error("the stream is closed");

const dropped = new FinalizationRegistry<Run>((run) => void run.close());

export class Run {
  readonly inputs: Input[];
  /** Frees what the runner holds. */
  release: (() => Promise<void>) | undefined;
  #interrupt: ((reason: Error) => void) | undefined;
  #closing: Promise<unknown> | undefined;

  constructor(...sources: (Source | Bytes)[]) {
    this.inputs = sources.map((source) => new Input(source));
  }

  /** Waits for something, unless the run is closed first. */
  wait<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, reject);
      this.#interrupt = reject;
      if (this.#closing) reject(CLOSED);
    });
  }

  async close(): Promise<void> {
    this.#interrupt?.(CLOSED);
    this.#closing ??= Promise.all([this.release?.(), ...this.inputs.map((input) => input.close())]);
    await this.#closing;
  }

  /**
   * Passes on items, and closes the run however they end. A generator's `finally` is not enough: it is
   * not reached before the first item is asked for, during a wait, or if the generator is just dropped.
   */
  closingAfter<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
    const generator = this.#passOn(items);
    const end = generator.return.bind(generator);
    const fail = generator.throw.bind(generator);
    generator.return = (value) => this.close().then(() => end(value));
    generator.throw = (error) => this.close().then(() => fail(error));
    dropped.register(generator, this, this);
    return generator;
  }

  async *#passOn<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
    try {
      yield* items;
    } catch (error) {
      if (error !== CLOSED) throw error;
    } finally {
      dropped.unregister(this);
      await this.close();
    }
  }
}
