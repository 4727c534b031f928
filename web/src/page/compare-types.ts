// What the module's `compare` takes and gives.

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

export interface Difference extends Record<Side, Place> {
  kind: string;
  /** Those of its `Total`. */
  words: string;
  sentence: string;
  identifier: string | null;
  title: string | null;
  tag: string | null;
  subfield: string | null;
}

/** What one of the files has where they differ. */
export interface Place {
  record: number | null;
  text: string | null;
  /** The start and the end of each part of the text that the other file does not have. */
  changed: [number, number][];
}

/** The differences of one kind and cause. */
export interface Total {
  words: string;
  count: number;
}

export interface FileRead {
  format: Format;
  syntax: Syntax | null;
  charsets: string[];
  /** Lines, in a file without records. */
  records: number;
}

export interface Totals extends Record<Side, FileRead> {
  recordsEqual: number;
  recordsChanged: number;
  recordsUnread: number;
  recordsMissing: number;
  recordsAdded: number;
  differences: number;
  byKind: Total[];
  notes: string[];
}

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
