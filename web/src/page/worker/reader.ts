// The tasks of the worker that keeps a file open, with a bookmark for each record. Each is short, so that
// a record can be shown while the file is still being read through or searched.

import * as native from "../../../generated/native.js";
import { Host } from "../../package/host.js";
import type { CatalogueRecord, Entry, Plan } from "../protocol.js";
import { Collector, Source, piecesOf, readPart } from "./files.js";

let source: Source;
let size = 0;
let index: native.Index;
let search: native.Search | undefined;

/** Gzip has no places to jump to, so it is undone once. A damaged one is read as it is. */
async function unpacked(file: File): Promise<File> {
  const whole = new Collector();
  const isSound = native.unpack(new Host({ next: piecesOf(file), write: (bytes) => whole.add(bytes) }));
  return isSound ? new File([await whole.finish()], file.name) : file;
}

function shareOf(offset: number | undefined): number | undefined {
  return offset === undefined ? undefined : Math.min(1, offset / size);
}

export const READER_TASKS = {
  async open({ file }: { file: File }): Promise<{ isGzipped: boolean; isEmpty: boolean }> {
    const isGzipped = readPart(file, 0, 2).join() === [0x1f, 0x8b].join();
    const plain = isGzipped ? await unpacked(file).catch(() => file) : file;
    source = new Source(plain);
    size = plain.size;
    index = new native.Index(source);
    return { isGzipped, isEmpty: size === 0 };
  },

  startIndex: (plan: Plan): void => source.use(() => index.start(JSON.stringify(plan))),

  /** The share of the file that is read, or nothing at the end. */
  stepIndex: (): number | undefined => shareOf(source.use(() => index.step())),

  dialects: (): Record<string, number> => JSON.parse(index.dialects()),

  numbers: (filter: string): Float64Array => index.numbers(filter),

  numberOf: (identifier: string): number | undefined => index.find(identifier),

  entries: (numbers: Float64Array): (Entry | null)[] => JSON.parse(index.entries(numbers)),

  record: ({ number, plan }: { number: number; plan: Plan }): CatalogueRecord | null =>
    JSON.parse(source.use(() => index.record(number, JSON.stringify(plan)))),

  startSearch({ words, plan }: { words: string; plan: Plan }): void {
    const started = source.use(() => new native.Search(source, JSON.stringify(plan), words));
    search?.free();
    search = started;
  },

  stepSearch: (): number | undefined => shareOf(source.use(() => search?.step())),

  matches: (): Float64Array => search?.numbers() ?? new Float64Array(),
};
