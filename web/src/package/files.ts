import * as native from "../../generated/native.js";
import { asBytes, joined } from "./arguments.js";
import { Host } from "./host.js";
import { conversionJob, handOver, runJob } from "./jobs.js";
import type { Bytes, DetectOptions, Detection, FileOptions, OwnBytes, Summary } from "./types.js";

/** Tells the container and the charset of a text, a record or a whole file. */
export function detect(bytes: Bytes, options: DetectOptions = {}): Detection {
  const pieces = [asBytes(bytes)];
  return new Host({ next: () => pieces.pop() }).run(native.detect, options);
}

/** Converts a file that is all in memory, as `bibcodec convert` does. */
export function convert(bytes: Bytes, options: FileOptions = {}): { output: OwnBytes; summary: Summary } {
  const unread = [asBytes(bytes)];
  const pieces: Uint8Array[] = [];
  let summary = "";
  runJob(
    conversionJob(options),
    () => unread.pop(),
    (result) => {
      if (result.kind === "output") pieces.push(result.value);
      else if (result.kind === "ending") summary = result.value;
      else handOver(result, options);
    },
  );
  return { output: joined(pieces), summary: JSON.parse(summary) };
}
