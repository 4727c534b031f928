// Converts the whole file into three blobs.

import { BibcodecError } from "../../package/error.js";
import { type Ends, runConversion } from "../../package/host.js";
import type { FileOptions, Problem } from "../../package/types.js";
import type { Converted } from "../protocol.js";
import { Collector } from "./files.js";

/** How many losses, and how many notes, the page lists. */
const MAX_LISTED = 100;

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
