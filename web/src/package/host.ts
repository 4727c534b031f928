// Runs the module over a file that is read and written without waiting.

import { callNative } from "./error.js";

/** The ends of a run. What one of them throws ends the run, and is thrown on. */
export interface Ends {
  /** The next piece of the input, or `undefined` after the last. */
  next(): Uint8Array | undefined;
  write?(bytes: Uint8Array<ArrayBuffer>): void;
  /** Gets each line of the report, without its line end. */
  report?(json: string): void;
  reject?(bytes: Uint8Array<ArrayBuffer>): void;
  /** Gets each row of a review, or each record, as JSON. */
  row?(json: string): void;
  writeSideFile?(file: "workList" | "account", bytes: Uint8Array<ArrayBuffer>): void;
}

/** What the module calls. It must throw nothing, and the arrays that it gets are the module's memory. */
export class Host {
  #unread: Uint8Array = new Uint8Array();
  #thrown: { error: unknown } | undefined;

  constructor(private readonly ends: Ends) {}

  read(buffer: Uint8Array): number {
    const hasSucceeded = this.#attempt(() => {
      while (this.#unread.length === 0) {
        const piece = this.ends.next();
        if (!piece) return;
        this.#unread = piece;
      }
    });
    const taken = this.#unread.subarray(0, buffer.length);
    buffer.set(taken);
    this.#unread = this.#unread.subarray(taken.length);
    return hasSucceeded ? taken.length : -1;
  }

  write(bytes: Uint8Array): boolean {
    return this.#attempt(() => this.ends.write?.(bytes.slice()));
  }

  report(json: string): boolean {
    return this.#attempt(() => this.ends.report?.(json));
  }

  reject(bytes: Uint8Array): boolean {
    return this.#attempt(() => this.ends.reject?.(bytes.slice()));
  }

  row(json: string): boolean {
    return this.#attempt(() => this.ends.row?.(json));
  }

  writeSideFile(file: "workList" | "account", bytes: Uint8Array): boolean {
    return this.#attempt(() => this.ends.writeSideFile?.(file, bytes.slice()));
  }

  run<T>(call: (host: object, json: string) => string, options: object): T {
    return JSON.parse(this.call(() => call(this, JSON.stringify(options))));
  }

  /** Calls the module. If one of the ends has thrown meanwhile, that is the error. */
  call(call: () => string): string {
    try {
      const answer = callNative(call);
      if (this.#thrown) throw this.#thrown.error;
      return answer;
    } catch (error) {
      throw this.#thrown ? this.#thrown.error : error;
    }
  }

  #attempt(work: () => void): boolean {
    try {
      if (!this.#thrown) work();
    } catch (error) {
      this.#thrown = { error };
    }
    return !this.#thrown;
  }
}
