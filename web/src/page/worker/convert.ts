// Converts the whole file into three blobs.

import { BibcodecError } from "../../package/error.js";
import { type Ends, runConversion } from "../../package/host.js";
import type { FileOptions, Problem } from "../../package/types.js";
import type { Converted } from "../protocol.js";

/** How many losses, and how many notes, the page lists. */
const MAX_LISTED = 100;

/** Hands what it gets to the browser in blobs, which that may keep on disk. */
class Collector {
  static readonly #BLOB_LENGTH = 16 << 20;
  readonly #blobs: Blob[] = [];
  #parts: (Uint8Array<ArrayBuffer> | string)[] = [];
  #length = 0;

  add(part: Uint8Array<ArrayBuffer> | string): void {
    this.#parts.push(part);
    this.#length += part.length;
    if (this.#length < Collector.#BLOB_LENGTH) return;
    this.#blobs.push(new Blob(this.#parts));
    this.#parts = [];
    this.#length = 0;
  }

  /** A browser that runs out of room says so only when the blob is read. */
  async finish(): Promise<Blob> {
    const whole = new Blob([...this.#blobs, ...this.#parts], { type: "application/octet-stream" });
    try {
      await whole.slice(-1).arrayBuffer();
    } catch {
      throw new Error("the browser has no room for the result; use the command for this file");
    }
    return whole;
  }
}

export async function convert(next: Ends["next"], options: FileOptions): Promise<Converted> {
  const output = new Collector();
  const report = new Collector();
  const rejects = new Collector();
  const losses: Problem[] = [];
  const notes: Problem[] = [];
  const outcome = attempt(options, {
    next,
    write: (bytes) => output.add(bytes),
    reject: (bytes) => rejects.add(bytes),
    report(json) {
      report.add(`${json}\n`);
      const problem: Problem = JSON.parse(json);
      const listed = problem.loss ? losses : notes;
      if (listed.length < MAX_LISTED) listed.push(problem);
    },
  });
  return {
    ...outcome,
    output: await output.finish(),
    report: await report.finish(),
    rejects: await rejects.finish(),
    problems: [...losses, ...notes],
  };
}

function attempt(options: FileOptions, ends: Ends): Pick<Converted, "summary" | "error"> {
  try {
    return { summary: runConversion(ends, options) };
  } catch (error) {
    if (error instanceof BibcodecError) return { error: error.message };
    throw error;
  }
}
