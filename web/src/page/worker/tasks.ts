// What the worker can do. A task takes one value, and returns one that can be posted.

import { compare } from "./compare.js";
import * as conversions from "./convert.js";
import { READER_TASKS } from "./reader.js";

export const TASKS = {
  compare,
  ...conversions,
  ...READER_TASKS,
};
