// What passes between the page and its worker.

import type { Detection, FileOptions, Problem, Summary } from "../package/types.js";

export interface Tasks {
  detect: { asked: object; answer: Detection };
  excerpt: { asked: ExcerptRequest; answer: Excerpt };
  convert: { asked: FileOptions; answer: Converted };
}

export type Request = { [K in keyof Tasks]: { task: K; asked: Tasks[K]["asked"] } }[keyof Tasks] & {
  module: WebAssembly.Module;
  file: File;
};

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
