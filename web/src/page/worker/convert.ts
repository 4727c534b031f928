// The tasks that keep nothing: each reads its file anew.

import * as native from "../../../generated/native.js";
import { Host } from "../../package/host.js";
import type {
  AccountJob,
  Converted,
  Description,
  Differences,
  Job,
  Plan,
  Row,
  Ruling,
  Trial,
} from "../protocol.js";
import { Collector, Source, piecesOf, readPart } from "./files.js";
import { withCharsetNames, withEachGarbledText } from "./rows.js";

/** How many losses, how many repairs and how many notes the page lists. */
const MAX_LISTED = 100_000;

function named({ file, plan }: Job): Plan {
  return { ...plan, name: file.name };
}

export function survey(job: Job): Description {
  return new Host({ next: piecesOf(job.file) }).run(native.survey, named(job));
}

/** Converts the file for its rows alone. */
export function trial(job: Job): Trial {
  const { losses, repairs, notes, ...rest } = rowsOf(job);
  if (job.plan.repair || !notes.some((note) => note.kind === "garbled"))
    return { ...rest, rows: [...losses, ...repairs, ...notes] };
  // In UTF-8, no loss in writing takes the place of a repair.
  const { source, decisions } = job.plan;
  const mended = rowsOf({ file: job.file, plan: { source, decisions, repair: true } });
  return { ...rest, rows: [...losses, ...repairs, ...withEachGarbledText(notes, mended.repairs)] };
}

function rowsOf(job: Job): Omit<Trial, "rows"> & Record<"losses" | "repairs" | "notes", Row[]> {
  const losses: Row[] = [];
  const repairs: Row[] = [];
  const notes: Row[] = [];
  let unlisted = 0;
  const host = new Host({
    next: piecesOf(job.file),
    row(json) {
      const row: Row = JSON.parse(json);
      const listed = row.isLoss ? losses : row.key ? repairs : notes;
      if (listed.length < MAX_LISTED) listed.push(withCharsetNames(row));
      else unlisted++;
    },
  });
  const ending: Pick<Trial, "description" | "readings"> = host.run(native.rows, named(job));
  return { ...ending, losses, repairs, notes, unlisted };
}

export function differences({ file, plan, other }: Job & { other: Plan }): Differences {
  const source = new Source(file, true);
  const count = (): string => native.differences(source, JSON.stringify(plan), JSON.stringify(other));
  return JSON.parse(source.use(count));
}

/** For each plan, why the file cannot be converted so, or `null`. */
export function obstacles({ file, plans }: { file: File; plans: Plan[] }): (string | null)[] {
  const source = new Source(file);
  return JSON.parse(source.use(() => native.obstacles(source, JSON.stringify(plans))));
}

export async function convert(job: Job): Promise<Converted> {
  const output = new Collector();
  const report = new Collector();
  const rejects = new Collector();
  const host = new Host({
    next: piecesOf(job.file),
    write: (bytes) => output.add(bytes),
    reject: (bytes) => rejects.add(bytes),
    report: (json) => report.add(`${json}\n`),
  });
  return {
    ...host.run<object>(native.convertDecided, named(job)),
    output: await output.finish(),
    report: await report.finish(),
    rejects: await rejects.finish(),
  };
}

function collected(bytes: Uint8Array): Promise<Blob> {
  const whole = new Collector();
  whole.add(bytes.slice());
  return whole.finish();
}

export function workList(job: Job): Promise<Blob> {
  const source = new Source(job.file, true);
  const bytes = source.use(() => native.workList(source, JSON.stringify(named(job))));
  return collected(bytes);
}

export function account({ outputName, list, ...job }: AccountJob): Promise<Blob> {
  const source = new Source(job.file, true);
  const options = JSON.stringify(named(job));
  const listSource = list && new Source(list);
  const bytes = source.use(() => native.account(source, options, outputName, Date.now() / 1000, listSource));
  return collected(bytes);
}

/** The `copy` stays as it is when a spreadsheet saves the list again. */
export function readDecisions({ file }: { file: File }): {
  decisions: Ruling[];
  notes: string[];
  copy: File;
} {
  const source = new Source(file, true);
  const read = JSON.parse(source.use(() => native.readDecisions(source, file.name)));
  return { ...read, copy: new File([readPart(file, 0, file.size)], file.name) };
}
