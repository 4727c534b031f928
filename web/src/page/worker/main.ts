// The worker: it does one task on one file, and the page then ends it.

import { initSync } from "../../../generated/native.js";
import { runDetection } from "../../package/host.js";
import type { Reply, Request } from "../protocol.js";
import { convert } from "./convert.js";
import { excerpt } from "./excerpt.js";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const PIECE = 2 << 20;

function reply(message: Reply): void {
  self.postMessage(message);
}

function piecesOf(file: File): () => Uint8Array | undefined {
  const reader = new FileReaderSync();
  let start = 0;
  return () => {
    if (start >= file.size) return undefined;
    reply({ progress: start / file.size });
    start += PIECE;
    return new Uint8Array(reader.readAsArrayBuffer(file.slice(start - PIECE, start)));
  };
}

function answer(request: Request): unknown {
  const next = piecesOf(request.file);
  switch (request.task) {
    case "detect":
      return runDetection({ next }, {});
    case "excerpt":
      return excerpt(next, request.asked);
    case "convert":
      return convert(next, { ...request.asked, name: request.file.name });
  }
}

self.onmessage = async ({ data: request }: MessageEvent<Request>) => {
  try {
    initSync({ module: request.module });
    reply({ answer: await answer(request) });
  } catch (error) {
    reply({ error: error instanceof Error ? error.message : String(error) });
  }
};
