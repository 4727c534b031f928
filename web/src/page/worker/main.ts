// The worker. It answers each request in its turn.

import { initSync } from "../../../generated/native.js";
import type { Request } from "../protocol.js";
import { reply } from "./files.js";
import { TASKS } from "./tasks.js";

async function answer({ module, task, asked }: Request): Promise<void> {
  try {
    initSync({ module });
    reply({ answer: await TASKS[task](asked as never) });
  } catch (error) {
    reply({ error: error instanceof Error ? error.message : String(error) });
  }
}

let last = Promise.resolve();
self.onmessage = ({ data }: MessageEvent<Request>) => {
  last = last.then(() => answer(data));
};
