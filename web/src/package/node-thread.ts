// The thread in which `convertStream` runs the module, which must wait for its input without yielding.

import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";

import "./start.js";
import { BibcodecError } from "./error.js";
import { runConversion } from "./host.js";
import type { FromThread, Result, ThreadData } from "./messages.js";

/** How many bytes of results are gathered before they are sent, if no input is needed first. */
const BATCH = 1 << 20;

const { options, port, answers } = workerData as ThreadData;
let results: Result[] = [];
let gathered = 0;

function send(message: Omit<FromThread, "results">): void {
  parentPort?.postMessage({ ...message, results });
  results = [];
  gathered = 0;
}

function sendAndWait(wantsInput: boolean): Uint8Array | undefined {
  const count = Atomics.load(answers, 0);
  send({ wantsInput });
  while (Atomics.load(answers, 0) === count) Atomics.wait(answers, 0, count);
  return receiveMessageOnPort(port)?.message ?? undefined;
}

function gather(result: Result, length: number): void {
  results.push(result);
  gathered += length;
  if (gathered >= BATCH) sendAndWait(false);
}

try {
  const summary = runConversion(
    {
      next: () => sendAndWait(true),
      write: (output) => gather({ output }, output.length),
      report: (report) => gather({ report }, report.length),
      reject: (rejected) => gather({ rejected }, rejected.length),
    },
    JSON.parse(options),
  );
  send({ summary });
} catch (error) {
  if (!(error instanceof BibcodecError)) throw error;
  send({ failure: { code: error.code, message: error.message, problem: error.problem } });
}
