// Compares two files, and collects the differences, the work list and the account.

import * as native from "../../../generated/native.js";
import type { Chosen, Compared, Difference, Refusal, Side } from "../compare-types.js";
import { Collector, PIECE, Source, readPart, reply } from "./files.js";

/** How many differences of each kind the page lists. */
const MAX_PER_KIND = 1000;

export async function compare(chosen: Record<Side, Chosen>): Promise<Compared | Refusal> {
  const { old, new: converted } = chosen;
  const read = { old: 0, new: 0 };
  const written = { workList: new Collector(), account: new Collector() };
  const differences: Difference[] = [];
  const ends = {
    next(side: Side): Uint8Array | undefined {
      const { file } = chosen[side];
      if (read[side] >= file.size) return undefined;
      const piece = readPart(file, read[side], PIECE);
      read[side] += PIECE;
      reply({ progress: (read.old + read.new) / (old.file.size + converted.file.size) });
      return piece;
    },
    difference: (json: string) => differences.push(JSON.parse(json)),
    write: (file: keyof typeof written, bytes: Uint8Array) => written[file].add(bytes.slice()),
  };
  // The module cannot pass on why a file is unreadable, so that is found out first.
  if (old.decisions) readPart(old.decisions, 0, 1);
  const lists = old.decisions ? [new Source(old.decisions)] : [];
  const options = {
    old: { ...old.options, name: old.file.name },
    new: { ...converted.options, name: converted.file.name },
    maxPerKind: MAX_PER_KIND,
    workList: true,
    account: true,
    time: Date.now(),
  };
  try {
    return {
      totals: JSON.parse(native.compare(ends, JSON.stringify(options), lists)),
      differences,
      workList: await written.workList.finish(),
      account: await written.account.finish(),
    };
  } catch (thrown) {
    if (typeof thrown === "string") return JSON.parse(thrown);
    throw thrown;
  }
}
