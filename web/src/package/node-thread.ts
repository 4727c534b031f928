// The thread in which a stream runs the module, which must wait for its input without yielding.

import { parentPort, workerData } from "node:worker_threads";

import { initSync } from "../../generated/native.js";
import { BibcodecError } from "./error.js";
import { type Result, runJob } from "./jobs.js";
import { type FromThread, NO_ANSWER, type ThreadData } from "./messages.js";

/** How many bytes of results are gathered before they are sent, if no input is needed first. */
const BATCH = 256 << 10;

const { module, job, answer, piece } = workerData as ThreadData;
let results: Result[] = [];
let gathered = 0;

function send(message: Omit<FromThread, "results">): void {
  const buffers = results.flatMap(({ value }) => (typeof value === "string" ? [] : value.buffer));
  parentPort?.postMessage({ ...message, results }, buffers);
  results = [];
  gathered = 0;
}

function sendAndWait(wantedInput?: number): Uint8Array | undefined {
  Atomics.store(answer, 0, NO_ANSWER);
  send({ wantedInput });
  while (Atomics.load(answer, 0) === NO_ANSWER) Atomics.wait(answer, 0, NO_ANSWER);
  const length = Atomics.load(answer, 0);
  return length > 0 ? piece.subarray(0, length) : undefined;
}

function gather(result: Result): void {
  results.push(result);
  gathered += result.value.length;
  if (gathered >= BATCH) sendAndWait();
}

initSync({ module });
try {
  runJob(job, sendAndWait, gather);
  send({ isLast: true });
} catch (error) {
  if (!(error instanceof BibcodecError)) throw error;
  send({ isLast: true, failure: { code: error.code, message: error.message, problem: error.problem } });
}
