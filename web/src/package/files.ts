import { asBytes } from "./arguments.js";
import { runConversion, runDetection, strictUnlessReported } from "./host.js";
import type { Bytes, DetectOptions, Detection, FileOptions, Summary } from "./types.js";

/** Tells the container and the charset of a text, a record or a whole file. */
export function detect(bytes: Bytes, options: DetectOptions = {}): Detection {
  const pieces = [asBytes(bytes)];
  return runDetection({ next: () => pieces.pop() }, options);
}

/** Converts a file that is all in memory, as `bibcodec convert` does. */
export function convert(bytes: Bytes, options: FileOptions = {}): { output: Uint8Array; summary: Summary } {
  const { pieces, summary } = convertPieces([asBytes(bytes)], options);
  const output = new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0));
  let length = 0;
  for (const piece of pieces) {
    output.set(piece, length);
    length += piece.length;
  }
  return { output, summary };
}

/** @internal */
export function convertPieces(
  input: Uint8Array[],
  options: FileOptions,
): { pieces: Uint8Array[]; summary: Summary } {
  const { onProblem, onRejected } = options;
  const unread = input.values();
  const pieces: Uint8Array[] = [];
  const ends = {
    next: () => unread.next().value,
    write: (bytes: Uint8Array) => pieces.push(bytes),
    report: (json: string) => onProblem?.(JSON.parse(json)),
    reject: onRejected,
  };
  return { pieces, summary: runConversion(ends, strictUnlessReported(options)) };
}
