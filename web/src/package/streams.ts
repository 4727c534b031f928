// The calls that take streams, for any way of running them. `index.ts` has their descriptions.

import { isBytes } from "./arguments.js";
import { BibcodecError } from "./error.js";
import { comparisonJob, conversionJob, handOver, recordsJob } from "./jobs.js";
import { Run, type Runner } from "./run.js";
import type {
  Bytes,
  CatalogueRecord,
  CompareOptions,
  Difference,
  OwnBytes,
  Problem,
  RecordsOptions,
  Source,
  StreamOptions,
  Totals,
} from "./types.js";

export class Streams {
  constructor(private readonly runner: Runner) {}

  convert(source: Source | Bytes, options: StreamOptions = {}): AsyncGenerator<OwnBytes, void> {
    const run = new Run(source);
    return run.closingAfter(this.#output(run, options));
  }

  records(source: Source | Bytes, options: RecordsOptions = {}): AsyncGenerator<CatalogueRecord, void> {
    const run = new Run(source);
    return run.closingAfter(this.#records(run, options));
  }

  async compare(
    old: Source | Bytes,
    converted: Source | Bytes,
    options: CompareOptions = {},
  ): Promise<Totals> {
    const run = new Run(old, converted);
    try {
      if (old === converted && !isBytes(old) && !Array.isArray(old)) {
        throw new BibcodecError("usage", "both files are the same stream, which can be read only once");
      }
      let totals = "";
      for await (const results of this.runner(comparisonJob(options), run)) {
        for (const result of results) {
          if (result.kind === "difference") options.onDifference?.(differenceOf(result.value));
          else if (result.kind === "ending") totals = result.value;
          else handOver(result, options);
        }
      }
      return totalsOf(totals);
    } finally {
      await run.close();
    }
  }

  async *#output(run: Run, options: StreamOptions): AsyncGenerator<OwnBytes> {
    for await (const results of this.runner(conversionJob(options), run)) {
      for (const result of results) {
        if (result.kind === "output") yield result.value;
        else if (result.kind === "ending") options.onSummary?.(JSON.parse(result.value));
        else handOver(result, options);
      }
    }
  }

  async *#records(run: Run, options: RecordsOptions): AsyncGenerator<CatalogueRecord> {
    const { onProblem, onSummary, strict } = options;
    // A loss that is in no record, and that nobody has been told of.
    let untold: Problem | undefined;
    for await (const results of this.runner(recordsJob(options), run)) {
      for (const { kind, value } of results) {
        if (kind === "record") {
          const record: CatalogueRecord = JSON.parse(value);
          for (const problem of record.problems) onProblem?.(problem);
          yield record;
        } else if (kind === "problem") {
          const problem: Problem = JSON.parse(value);
          if (onProblem) onProblem(problem);
          else if (problem.loss && strict !== false) untold ??= problem;
        } else if (kind === "ending") {
          if (untold) throw new BibcodecError("loss", `offset ${untold.offset}: ${untold.message}`, untold);
          onSummary?.(JSON.parse(value));
        }
      }
    }
  }
}

/** Leaves out what only the page needs. */
function differenceOf(json: string): Difference {
  const difference = JSON.parse(json);
  delete difference.old.changed;
  delete difference.new.changed;
  return difference;
}

function totalsOf(json: string): Totals {
  const { old, new: converted, ...totals } = JSON.parse(json);
  return { recordsOld: old.records, recordsNew: converted.records, ...totals };
}
