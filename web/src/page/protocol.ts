// What passes between the page and its worker.

import type { Detection, FileOptions, Problem, Summary } from "../package/types.js";
import type { TASKS } from "./worker/tasks.js";

export type Task = keyof typeof TASKS;
export type Asked<K extends Task> = Parameters<(typeof TASKS)[K]>[0];
export type Answer<K extends Task> = Awaited<ReturnType<(typeof TASKS)[K]>>;

export interface Request {
  module: WebAssembly.Module;
  task: Task;
  asked: unknown;
}

export type Reply = { progress: number } | { answer: unknown } | { error: string };

export interface ExcerptRequest {
  options: FileOptions;
  detection: Detection;
  /** The number of the first record, or in a file without records of the first line. */
  first: number;
  count: number;
}

export interface Field {
  tag: string;
  indicators: string;
  /** With U+001F before each subfield's code. */
  text: string;
}

/** A record or a line. It has no fields if it is left out. */
export interface Unit {
  number: number;
  fields: Field[];
  /** The words that a repair wrote. */
  mended: string[];
}

export interface Excerpt {
  units: Unit[];
  hasMore: boolean;
}

export interface Converted {
  /** A run that was stopped has none, and an `error`. */
  summary?: Summary;
  error?: string;
  output: Blob;
  report: Blob;
  rejects: Blob;
  /** The first losses, and then the first notes. */
  problems: Problem[];
}

/** Whether the file is shown record by record, and not line by line. */
export function hasRecords(detection: Detection): boolean {
  return detection.syntax !== null || detection.container === "mab2";
}
