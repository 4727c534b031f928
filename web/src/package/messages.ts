// What passes between a stream in Node and its thread.

import type { Failure } from "./error.js";
import type { Job, Result } from "./jobs.js";

export interface ThreadData {
  module: WebAssembly.Module;
  job: Job;
  /** Its one number is `NO_ANSWER` while the thread is to wait, and then the length of the `piece`. */
  answer: Int32Array;
  /** The input that was asked for. An empty piece follows the last. */
  piece: Uint8Array;
}

export const NO_ANSWER = -1;

/** The thread waits for an answer after each message but its last, which keeps it from running ahead. */
export interface FromThread {
  results: Result[];
  /** The index of the input of which it needs a piece. */
  wantedInput?: number;
  isLast?: boolean;
  failure?: Failure;
}
