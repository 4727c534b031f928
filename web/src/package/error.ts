import type { Problem } from "./types.js";

export type ErrorCode = "loss" | "limit" | "undecided" | "not-text" | "unsupported" | "usage" | "io";

/** Why a call failed. */
export class BibcodecError extends Error {
  override readonly name = "BibcodecError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** The report's fields, if the code is `loss` or `limit`. */
    readonly problem: Problem | null = null,
  ) {
    super(message);
  }
}

/** @internal The fields of an error, as they cross from WebAssembly or from a worker. */
export interface Failure {
  code: ErrorCode;
  message: string;
  problem?: Problem | null;
  /** In a comparison, the file that cannot be read. */
  side?: "old" | "new";
}

/** @internal */
export function errorOf({ code, message, problem, side }: Failure): BibcodecError {
  return new BibcodecError(code, side ? `the ${side} file: ${message}` : message, problem);
}

/** @internal Calls the module, which throws its failures as JSON. */
export function callNative<T>(call: () => T): T {
  try {
    return call();
  } catch (thrown) {
    throw typeof thrown === "string" ? errorOf(JSON.parse(thrown)) : thrown;
  }
}
