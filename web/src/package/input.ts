// Reads a caller's source of any kind, and lets go of it.

import { asBytes, isBytes } from "./arguments.js";
import { BibcodecError } from "./error.js";
import type { Bytes, Source } from "./types.js";

/** The most that `next` gives at once. */
export const PIECE = 256 << 10;

type Pieces = AsyncIterator<Bytes> | Iterator<Bytes>;

/** What is used here of a stream of Node. */
interface NodeStream {
  on(event: "error", listener: () => void): unknown;
  destroy(): unknown;
}

function isNodeStream(source: unknown): source is NodeStream {
  const stream = source as Partial<NodeStream> | null | undefined;
  return typeof stream?.on === "function" && typeof stream.destroy === "function";
}

function piecesOf(source: Source | Bytes): Pieces {
  if (isBytes(source)) return [source].values();
  if (typeof source === "object" && source !== null) {
    if ("getReader" in source) return piecesOfWebStream(source as ReadableStream<Bytes>);
    if (Symbol.asyncIterator in source) return source[Symbol.asyncIterator]();
    if (Symbol.iterator in source) return source[Symbol.iterator]();
  }
  throw new BibcodecError("usage", `expected bytes or a stream of bytes, and got ${typeof source}`);
}

/** A reader can be cancelled while it waits, which the stream's own iterator cannot. */
function piecesOfWebStream(stream: ReadableStream<Bytes>): Pieces {
  const reader = stream.getReader();
  return {
    async next() {
      const read = await reader.read();
      if (read.done) reader.releaseLock();
      return read as IteratorResult<Bytes>;
    },
    async return() {
      await reader.cancel().finally(() => reader.releaseLock());
      return { done: true, value: undefined };
    },
  };
}

export class Input {
  #pieces: Pieces | undefined;
  /** What the source has given, and `next` has not. */
  readonly #unread: Uint8Array[] = [];
  #state: "unopened" | "waiting" | "open" | "ended" = "unopened";

  constructor(private readonly source: Source | Bytes) {
    // An error that nobody listens for ends the process. The stream keeps it for the next read.
    if (isNodeStream(source)) source.on("error", () => {});
  }

  /** Waits until so many bytes are there, or all that there are. */
  async readAhead(length: number): Promise<void> {
    for (let missing = length; missing > 0;) {
      const piece = await this.#read();
      if (!piece) return;
      missing -= piece.length;
      // A source may fill the same buffer again.
      this.#unread.push(missing > 0 ? piece.slice() : piece);
    }
  }

  /** A piece that is not empty and is valid until the next call, or `undefined` after the last. */
  async next(): Promise<Uint8Array | undefined> {
    for (;;) {
      const piece = this.#unread.shift() ?? (await this.#read());
      if (!piece) return undefined;
      if (piece.length > PIECE) this.#unread.unshift(piece.subarray(PIECE));
      if (piece.length > 0) return piece.subarray(0, PIECE);
    }
  }

  async #read(): Promise<Uint8Array | undefined> {
    if (this.#state === "ended") return undefined;
    this.#pieces ??= piecesOf(this.source);
    this.#state = "waiting";
    const { done, value } = await this.#pieces.next();
    if (this.#state === "waiting") this.#state = done ? "ended" : "open";
    return done ? undefined : asBytes(await value);
  }

  /** It never fails, so as not to hide why the source is given up. */
  async close(): Promise<void> {
    const state = this.#state;
    this.#state = "ended";
    if (state === "ended") return;
    // An iterator that has not started frees nothing, and one that waits does so only after the wait.
    if (state !== "open" && isNodeStream(this.source)) return void this.source.destroy();
    const end = async (): Promise<unknown> => (this.#pieces ?? piecesOf(this.source)).return?.();
    const ended = end().catch(() => {});
    if (state !== "waiting") await ended;
  }
}
