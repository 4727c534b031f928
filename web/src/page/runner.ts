// Runs one task at a time in a worker, which is ended to cancel it.

import type { Reply, Tasks } from "./protocol.js";

const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

export type Outcome<K extends keyof Tasks> = { answer: Tasks[K]["answer"] } | { error: string } | "cancelled";

export class Runner {
  #cancel: (() => void) | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly onProgress: (share: number) => void = () => {},
  ) {}

  /** Cancels the task before it. */
  run<K extends keyof Tasks>(task: K, file: File, asked: Tasks[K]["asked"]): Promise<Outcome<K>> {
    this.cancel();
    const worker = new Worker(WORKER_URL);
    return new Promise((resolve) => {
      const end = (outcome: Outcome<K>): void => {
        worker.terminate();
        resolve(outcome);
      };
      this.#cancel = () => end("cancelled");
      worker.onerror = (event) => end({ error: event.message || "the browser stopped the work" });
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if ("progress" in data) this.onProgress(data.progress);
        else end(data as Outcome<K>);
      };
      worker.postMessage({ task, file, asked, module: this.module });
    });
  }

  cancel(): void {
    this.#cancel?.();
  }
}
