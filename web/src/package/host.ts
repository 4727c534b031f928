// Runs the module over a file that is read and written without waiting.

import * as native from "../../generated/native.js";
import { callNative } from "./error.js";
import type { DetectOptions, Detection, FileOptions, Summary } from "./types.js";

/** The ends of a run. What one of them throws ends the run, and is thrown on. */
export interface Ends {
  /** The next piece of the input, or `undefined` after the last. */
  next(): Uint8Array | undefined;
  write?(bytes: Uint8Array<ArrayBuffer>): void;
  /** Gets each line of the report, without its line end. */
  report?(json: string): void;
  reject?(bytes: Uint8Array<ArrayBuffer>): void;
  /** Gets each row of a review, as JSON. */
  row?(json: string): void;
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

  run<T>(call: (host: object, json: string) => string, options: object): T {
    try {
      return JSON.parse(callNative(() => call(this, JSON.stringify(options))));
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

export function runConversion(ends: Ends, options: FileOptions): Summary {
  return new Host(ends).run(native.convert, options);
}

export function runDetection(ends: Ends, options: DetectOptions): Detection {
  return new Host(ends).run(native.detect, options);
}

/** Without anybody to tell, a loss would pass in silence. */
export function strictUnlessReported<T extends FileOptions>(options: T): T {
  return { ...options, strict: options.strict ?? !options.onProblem };
}
