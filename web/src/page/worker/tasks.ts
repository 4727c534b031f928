// What the worker can do. A task takes one value, and returns one that can be posted.

import { runDetection } from "../../package/host.js";
import type { FileOptions } from "../../package/types.js";
import type { ExcerptRequest } from "../protocol.js";
import { compare } from "./compare.js";
import { convert } from "./convert.js";
import { excerpt } from "./excerpt.js";
import { piecesOf } from "./files.js";

export const TASKS = {
  compare,
  detect: ({ file }: { file: File }) => runDetection({ next: piecesOf(file) }, {}),
  excerpt: (asked: ExcerptRequest & { file: File }) => excerpt(piecesOf(asked.file), asked),
  convert: ({ file, options }: { file: File; options: FileOptions }) =>
    convert(piecesOf(file), { ...options, name: file.name }),
};
