// The tasks that keep nothing: each reads its file anew.

import * as native from "../../../generated/native.js";
import { Host } from "../../package/host.js";
import type { Converted, Description, Differences, Job, Plan, Row, Ruling, Trial } from "../protocol.js";
import { Collector, Source, piecesOf } from "./files.js";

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
  const losses: Row[] = [];
  const repairs: Row[] = [];
  const notes: Row[] = [];
  let unlisted = 0;
  const host = new Host({
    next: piecesOf(job.file),
    row(json) {
      const row: Row = JSON.parse(json);
      const listed = row.isLoss ? losses : row.key ? repairs : notes;
      if (listed.length < MAX_LISTED) listed.push(row);
      else unlisted++;
    },
  });
  const ending: Pick<Trial, "description" | "readings"> = host.run(native.rows, named(job));
  return { ...ending, rows: [...losses, ...repairs, ...notes], unlisted };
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

export function account(job: Job & { outputName: string }): Promise<Blob> {
  const source = new Source(job.file, true);
  const options = JSON.stringify(named(job));
  const bytes = source.use(() => native.account(source, options, job.outputName, Date.now() / 1000));
  return collected(bytes);
}

export function readDecisions({ file }: { file: File }): { decisions: Ruling[]; notes: string[] } {
  const source = new Source(file, true);
  return JSON.parse(source.use(() => native.readDecisions(source, file.name)));
}
