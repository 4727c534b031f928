// The package for Node, where each stream has a thread. `index.ts` has the types and descriptions.

import { on } from "node:events";
import { Worker } from "node:worker_threads";

import { errorOf } from "./error.js";
import { PIECE } from "./input.js";
import type { Job, Result } from "./jobs.js";
import type { FromThread, ThreadData } from "./messages.js";
import { Turn } from "./node-turns.js";
import type { Run } from "./run.js";
import { module } from "./start.js";
import { Streams } from "./streams.js";

export * from "./common.js";

/** The module gives nothing before it has had this much of a file, so no thread need wait for it. */
const HEAD = 64 << 10;

function startThread(workerData: ThreadData): Worker {
  return new Worker(new URL("./node-thread.js", import.meta.url), {
    workerData,
    // The flags of this process, such as --input-type, may not suit a file.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
}

async function* runInThread(job: Job, run: Run): AsyncGenerator<Result[]> {
  await run.wait(Promise.all(run.inputs.map((input) => input.readAhead(HEAD))));
  const turn = new Turn();
  let thread: Worker | undefined = undefined;
  run.release = async () => {
    await thread?.terminate();
    turn.end();
  };
  try {
    await run.wait(turn.begun);
    const answer = new Int32Array(new SharedArrayBuffer(4));
    const piece = new Uint8Array(new SharedArrayBuffer(PIECE));
    thread = startThread({ module, job, answer, piece });
    const messages = on(thread, "message");
    for (;;) {
      turn.work();
      thread.ref();
      const [message]: [FromThread] = (await run.wait(messages.next())).value;
      if (message.isLast) {
        await run.close();
        yield message.results;
        if (message.failure) throw errorOf(message.failure);
        return;
      }
      // A stream that nobody reads on must not keep the process alive.
      thread.unref();
      turn.rest();
      yield message.results;

      const input = message.wantedInput === undefined ? undefined : run.inputs[message.wantedInput];
      const bytes = (input && (await run.wait(input.next()))) ?? [];
      piece.set(bytes);
      Atomics.store(answer, 0, bytes.length);
      Atomics.notify(answer, 0);
    }
  } finally {
    // The run may have been closed just before it had this to free.
    await run.release();
  }
}

const streams = new Streams(runInThread);

export const convertStream = streams.convert.bind(streams);
export const records = streams.records.bind(streams);
export const compare = streams.compare.bind(streams);
