// What the module's `compare` takes and gives.

import type * as plain from "../package/types.js";
import type { FileOptions, Format, Reading, Syntax } from "../package/types.js";

export type Side = "old" | "new";

export const SIDES: readonly Side[] = ["old", "new"];

/** A file, and how it is to be read. */
export interface Chosen {
  file: File;
  options: FileOptions;
  /** The filled-in work list that it was converted with. */
  decisions?: File;
}

export type Difference = plain.Difference & Record<Side, Place>;

/** What one of the files has where they differ. */
export interface Place extends plain.Side {
  /** The start and the end of each part of the text that the other file does not have. */
  changed: [number, number][];
}

export type Total = Pick<plain.Total, "words" | "count">;

export interface FileRead {
  format: Format;
  syntax: Syntax | null;
  charsets: string[];
  /** Lines, in a file without records. */
  records: number;
}

export type Totals = Omit<plain.Totals, "recordsOld" | "recordsNew"> & Record<Side, FileRead>;

export interface Compared {
  totals: Totals;
  /** The first of each kind. */
  differences: Difference[];
  workList: Blob;
  account: Blob;
}

/** Why two files were not compared. */
export interface Refusal {
  code: string;
  message: string;
  side?: Side;
  /** Those of a charset that cannot be told. */
  readings?: Reading[];
}
