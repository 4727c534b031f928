// The package for bundlers, and the types of both. Without threads, a stream is held whole.

import { type Job, type Result, runJob } from "./jobs.js";
import type { Run } from "./run.js";
import { Streams } from "./streams.js";
import type {
  Bytes,
  CatalogueRecord,
  CompareOptions,
  OwnBytes,
  RecordsOptions,
  Source,
  StreamOptions,
  Totals,
} from "./types.js";

export * from "./common.js";

async function* runInPlace(job: Job, run: Run): AsyncGenerator<Result[]> {
  const unread: Iterator<Uint8Array, undefined>[] = [];
  for (const input of run.inputs) {
    const pieces: Uint8Array[] = [];
    for (let piece; (piece = await run.wait(input.next()));) pieces.push(piece.slice());
    unread.push(pieces.values());
  }
  const results: Result[] = [];
  try {
    runJob(
      job,
      (input) => unread[input]?.next().value,
      (result) => results.push(result),
    );
  } catch (error) {
    yield results;
    throw error;
  }
  yield results;
}

const streams = new Streams(runInPlace);

/**
 * Converts a file from a stream, and yields the output in pieces.
 *
 * In Node it works in a thread of its own, in flat memory. Elsewhere it holds the whole file.
 */
export function convertStream(
  source: Source | Bytes,
  options?: StreamOptions,
): AsyncGenerator<OwnBytes, void> {
  return streams.convert(source, options);
}

/**
 * Yields the records of a file in Unicode, each with its problems. In plain text, each line is one.
 *
 * A loss that is in no record throws at the end, unless there is an `onProblem` or `strict` is `false`.
 */
export function records(
  source: Source | Bytes,
  options?: RecordsOptions,
): AsyncGenerator<CatalogueRecord, void> {
  return streams.records(source, options);
}

/** Holds a conversion against its source, as `bibcodec compare` does. */
export function compare(
  old: Source | Bytes,
  converted: Source | Bytes,
  options?: CompareOptions,
): Promise<Totals> {
  return streams.compare(old, converted, options);
}
