// Checks what the module would take in silence for something else.

import { BibcodecError } from "./error.js";
import type { Bytes, OwnBytes, Problem } from "./types.js";

export function isBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
}

export function asBytes(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  throw new BibcodecError("usage", `expected bytes, such as a Uint8Array, and got ${typeof bytes}`);
}

export function asString(text: string): string {
  if (typeof text !== "string") throw new BibcodecError("usage", `expected a string, and got ${typeof text}`);
  return text;
}

/** On its way into the module, a lone surrogate would become U+FFFD. */
export function asText(text: string): string {
  const index = asString(text).search(/\p{Surrogate}/u);
  if (index < 0) return text;
  const character = `U+${text.charCodeAt(index).toString(16).toUpperCase()}`;
  const offset = new TextEncoder().encode(text.slice(0, index)).length;
  const message = `${character} is half of a surrogate pair; stopped`;
  const place = {
    file: null,
    record: null,
    identifier: null,
    tag: null,
    subfield: null,
    line: null,
    context: null,
  };
  const problem: Problem = {
    version: 1,
    ...place,
    offset,
    length: 3,
    kind: "invalid-bytes",
    loss: true,
    action: "stopped",
    charset: "utf-8",
    bytes: null,
    character,
    replacement: null,
    message,
  };
  throw new BibcodecError("loss", `offset ${offset}: ${message}`, problem);
}

export function joined(pieces: Uint8Array[]): OwnBytes {
  const whole = new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0));
  let length = 0;
  for (const piece of pieces) {
    whole.set(piece, length);
    length += piece.length;
  }
  return whole;
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === "function") return Buffer.from(text, "base64");
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
