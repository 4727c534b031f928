// What passes between `convertStream` in Node and its thread.

import type { MessagePort } from "node:worker_threads";

import type { Failure } from "./error.js";
import type { Summary } from "./types.js";

export interface ThreadData {
  /** As JSON, which leaves the callbacks behind. */
  options: string;
  /** The thread gets each piece of input here, and `null` after the last. */
  port: MessagePort;
  /** Its one number counts the answers, so that the thread can wait for the next. */
  answers: Int32Array;
}

export type Result = { output: Uint8Array } | { report: string } | { rejected: Uint8Array };

/** The thread waits for an answer after each message, which keeps it from running ahead. */
export interface FromThread {
  results: Result[];
  wantsInput?: boolean;
  summary?: Summary;
  failure?: Failure;
}
