// Runs tasks in a worker, one after the other. The worker keeps what they leave, until it is cancelled.

import type { Answer, Asked, Reply, Request, Task } from "./protocol.js";

const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

export type Outcome<K extends Task> = { answer: Answer<K> } | { error: string } | "cancelled";

export class Runner {
  #worker: Worker | undefined;
  /** For each task that has no outcome yet, the oldest first. */
  readonly #waiting: ((outcome: Outcome<Task>) => void)[] = [];

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly onProgress: (share: number) => void = () => {},
  ) {}

  run<K extends Task>(task: K, asked: Asked<K>): Promise<Outcome<K>> {
    this.#worker ??= this.#start();
    this.#worker.postMessage({ module: this.module, task, asked } satisfies Request);
    return new Promise((resolve) => this.#waiting.push((outcome) => resolve(outcome as Outcome<K>)));
  }

  /** Ends all tasks, and frees what the worker holds. */
  cancel(): void {
    this.#end("cancelled");
  }

  #start(): Worker {
    const worker = new Worker(WORKER_URL);
    worker.onerror = (event) => this.#end({ error: event.message || "the browser stopped the work" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.#worker) return;
      if ("progress" in data) this.onProgress(data.progress);
      else this.#waiting.shift()?.(data as Outcome<Task>);
    };
    return worker;
  }

  #end(outcome: Outcome<Task>): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const resolve of this.#waiting.splice(0)) resolve(outcome);
  }
}
