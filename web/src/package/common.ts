// What the package exports on every platform.

import "./start.js";

export { BibcodecError, type ErrorCode } from "./error.js";
export { convert, detect } from "./files.js";
export { decode, encode, fold, repair } from "./text.js";
export type * from "./types.js";
