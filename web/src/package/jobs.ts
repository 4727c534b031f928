// A conversion, a reading or a comparison as plain data, so that it can be done here or in a thread.

import * as native from "../../generated/native.js";
import { asBytes, joined } from "./arguments.js";
import { BibcodecError, callNative } from "./error.js";
import { Host } from "./host.js";
import type { CompareOptions, OwnBytes, StreamOptions } from "./types.js";

export interface Job {
  task: "convert" | "records" | "compare";
  /** As JSON, which leaves the callbacks behind. */
  options: string;
  /** Filled-in work lists. */
  lists: Uint8Array[];
  wantsWorkList: boolean;
  wantsAccount: boolean;
}

/** What a job gives, in its order. Texts are JSON. The last is the `ending`, unless the job fails. */
export type Result =
  | { kind: "output" | "rejected" | SideFile; value: OwnBytes }
  | { kind: "problem" | "record" | "difference" | "ending"; value: string };

type SideFile = "workList" | "account";

/** Gives the next piece of the input with this index, or `undefined` after its last. */
type Next = (input: number) => Uint8Array | undefined;

type SharedOptions = Omit<StreamOptions, "target">;

function jobOf(task: Job["task"], options: object, { decisions, onWorklist, onAccount }: SharedOptions): Job {
  return {
    task,
    options: JSON.stringify(options),
    lists: [decisions ?? []].flat().map(asBytes),
    wantsWorkList: Boolean(onWorklist),
    wantsAccount: Boolean(onAccount),
  };
}

export function conversionJob(options: StreamOptions): Job {
  // Without anybody to tell, a loss would pass in silence.
  const strict = options.strict ?? !(options.onProblem || options.onWorklist);
  return jobOf("convert", { ...options, decisions: undefined, strict }, options);
}

/** Records are in Unicode, and nothing is written. These would narrow their text, or do nothing. */
const FOR_WRITING = ["target", "toFormat", "oversize", "onRejected", "onWorklist", "onAccount"] as const;

export function recordsJob(options: StreamOptions): Job {
  const misplaced = FOR_WRITING.find((name) => options[name] !== undefined);
  if (misplaced) throw new BibcodecError("usage", `records writes nothing, and takes no "${misplaced}"`);
  return jobOf("records", { ...options, decisions: undefined }, options);
}

export function comparisonJob(options: CompareOptions): Job {
  const { target, newFormat, newName, ...old } = options;
  const both = {
    old: { ...old, decisions: undefined },
    new: { source: target, format: newFormat, name: newName },
    maxPerKind: options.onDifference ? undefined : 0,
  };
  return jobOf("compare", both, options);
}

/** What `next` or `give` throws ends the job, and is thrown on. */
export function runJob(job: Job, next: Next, give: (result: Result) => void): void {
  const lists = job.lists.map((list) => ({
    readAt: (offset: number, length: number) => list.subarray(offset, offset + length),
  }));
  const run = job.task === "compare" ? runComparison : runOneFile;
  give({ kind: "ending", value: run(job, lists, next, give) });
}

function runOneFile(job: Job, lists: object[], next: Next, give: (result: Result) => void): string {
  const host = new Host({
    next: () => next(0),
    write: (value) => give({ kind: "output", value }),
    report: (value) => give({ kind: "problem", value }),
    reject: (value) => give({ kind: "rejected", value }),
    row: (value) => give({ kind: "record", value }),
    writeSideFile: (kind, value) => give({ kind, value }),
  });
  const accountTime = job.wantsAccount ? Date.now() : undefined;
  return host.call(() =>
    job.task === "records"
      ? native.records(host, job.options, lists)
      : native.convert(host, job.options, lists, job.wantsWorkList, accountTime),
  );
}

function runComparison(job: Job, lists: object[], next: Next, give: (result: Result) => void): string {
  const written: Record<SideFile, Uint8Array[]> = { workList: [], account: [] };
  const ends = {
    next: (side: string) => next(side === "old" ? 0 : 1),
    difference: (value: string) => give({ kind: "difference", value }),
    write: (file: SideFile, bytes: Uint8Array) => written[file].push(bytes.slice()),
  };
  const wanted = { workList: job.wantsWorkList, account: job.wantsAccount, time: Date.now() };
  const options = JSON.stringify({ ...JSON.parse(job.options), ...wanted });
  const totals = callNative(() => native.compare(ends, options, lists));
  for (const kind of ["workList", "account"] as const) {
    if (wanted[kind]) give({ kind, value: joined(written[kind]) });
  }
  return totals;
}

/** Gives a result to the callback that is there for it, if any. */
export function handOver({ kind, value }: Result, options: SharedOptions): void {
  if (kind === "problem") options.onProblem?.(JSON.parse(value));
  else if (kind === "rejected") options.onRejected?.(value);
  else if (kind === "workList") options.onWorklist?.(value);
  else if (kind === "account") options.onAccount?.(value);
}
