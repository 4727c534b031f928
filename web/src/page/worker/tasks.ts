// What the worker can do. A task takes one value, and returns one that can be posted.

import { compare } from "./compare.js";
import { account, convert, differences, readDecisions, survey, trial, workList } from "./convert.js";
import { READER_TASKS } from "./reader.js";

export const TASKS = {
  compare,
  survey,
  trial,
  differences,
  convert,
  workList,
  account,
  readDecisions,
  ...READER_TASKS,
};
