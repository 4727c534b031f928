// How the worker reads the user's files, and collects those that it makes.

import { callNative } from "../../package/error.js";
import type { Reply } from "../protocol.js";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

export const PIECE = 2 << 20;

export function reply(message: Reply): void {
  self.postMessage(message);
}

export function readPart(file: File, start: number, length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(start, start + length)));
  } catch {
    throw new Error(`“${file.name}” has been changed, moved or locked since you chose it; choose it again`);
  }
}

/** Gives the next piece at each call, and tells the page how far that is. */
export function piecesOf(file: File): () => Uint8Array | undefined {
  let start = 0;
  return () => {
    if (start >= file.size) return undefined;
    reply({ progress: start / file.size });
    start += PIECE;
    return readPart(file, start - PIECE, PIECE);
  };
}

/** A file that the module reads at any place. */
export class Source {
  #failure: unknown;

  constructor(
    private readonly file: File,
    private readonly tellsProgress = false,
  ) {}

  /** What an account calls it. */
  get name(): string {
    return this.file.name;
  }

  readAt(offset: number, length: number): Uint8Array {
    if (this.tellsProgress && offset < this.file.size) reply({ progress: offset / this.file.size });
    try {
      return readPart(this.file, offset, length);
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }

  /** Calls the module. If the file could not be read meanwhile, that is the error. */
  use<T>(call: () => T): T {
    this.#failure = undefined;
    try {
      return callNative(call);
    } catch (error) {
      throw this.#failure ?? error;
    }
  }
}

/** Hands what it gets to the browser in blobs, which that may keep on disk. */
export class Collector {
  static readonly #BLOB_LENGTH = 16 << 20;
  readonly #blobs: Blob[] = [];
  #parts: (Uint8Array<ArrayBuffer> | string)[] = [];
  #length = 0;

  add(part: Uint8Array<ArrayBuffer> | string): void {
    this.#parts.push(part);
    this.#length += part.length;
    if (this.#length < Collector.#BLOB_LENGTH) return;
    this.#blobs.push(new Blob(this.#parts));
    this.#parts = [];
    this.#length = 0;
  }

  /** A browser that runs out of room says so only when the blob is read. */
  async finish(): Promise<Blob> {
    const whole = new Blob([...this.#blobs, ...this.#parts], { type: "application/octet-stream" });
    try {
      await whole.slice(-1).arrayBuffer();
    } catch {
      throw new Error("the browser has no room for the result; use the command for this file");
    }
    return whole;
  }
}
