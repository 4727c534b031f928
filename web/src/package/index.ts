// The package for bundlers.

import { asBytes } from "./arguments.js";
import { convertPieces } from "./files.js";
import type { Source, StreamOptions } from "./types.js";

export * from "./common.js";

/**
 * Converts a file from a stream, and yields the output in pieces.
 *
 * In Node it works in a thread of its own, in flat memory. Elsewhere it holds the whole file.
 */
export async function* convertStream(
  source: Source,
  options: StreamOptions = {},
): AsyncGenerator<Uint8Array, void> {
  const input: Uint8Array[] = [];
  for await (const piece of source) input.push(asBytes(piece).slice());
  const { pieces, summary } = convertPieces(input, options);
  yield* pieces;
  options.onSummary?.(summary);
}
