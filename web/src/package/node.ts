// The package for Node.

import { on } from "node:events";
import { MessageChannel, Worker } from "node:worker_threads";

import { asBytes } from "./arguments.js";
import { errorOf } from "./error.js";
import { strictUnlessReported } from "./host.js";
import type { FromThread, Result, ThreadData } from "./messages.js";
import type { Source, StreamOptions } from "./types.js";

export * from "./common.js";

/** `index.ts` has its description. */
export async function* convertStream(
  source: Source,
  options: StreamOptions = {},
): AsyncGenerator<Uint8Array, void> {
  const input = copiedPieces(source);
  const { port1, port2 } = new MessageChannel();
  const answers = new Int32Array(new SharedArrayBuffer(4));
  const workerData: ThreadData = {
    options: JSON.stringify(strictUnlessReported(options)),
    port: port2,
    answers,
  };
  // The flags of this process, such as --input-type, may not suit a file.
  const thread = new Worker(new URL("./node-thread.js", import.meta.url), {
    workerData,
    transferList: [port2],
    execArgv: [],
  });
  try {
    for await (const [message] of on(thread, "message") as AsyncIterable<[FromThread]>) {
      yield* handOver(message.results, options);
      if (message.failure) throw errorOf(message.failure);
      if (message.summary) return options.onSummary?.(message.summary);
      if (message.wantsInput) port1.postMessage((await input.next()).value ?? null);
      Atomics.add(answers, 0, 1);
      Atomics.notify(answers, 0);
    }
  } finally {
    await thread.terminate();
    await input.return();
  }
}

/** A view would take all of its buffer to the thread, so each piece is copied. */
async function* copiedPieces(source: Source): AsyncGenerator<Uint8Array, void> {
  for await (const piece of source) yield asBytes(piece).slice();
}

function* handOver(results: Result[], options: StreamOptions): Generator<Uint8Array> {
  for (const result of results) {
    if ("output" in result) yield result.output;
    else if ("report" in result) options.onProblem?.(JSON.parse(result.report));
    else options.onRejected?.(result.rejected);
  }
}
