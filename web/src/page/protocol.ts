// What passes between the page and its worker.

import type * as plain from "../package/types.js";
import type { Detection, FileOptions, Reading, Summary } from "../package/types.js";
import type { TASKS } from "./worker/tasks.js";

export type Task = keyof typeof TASKS;
export type Asked<K extends Task> = Parameters<(typeof TASKS)[K]>[0];
export type Answer<K extends Task> = Awaited<ReturnType<(typeof TASKS)[K]>>;

export interface Request {
  module: WebAssembly.Module;
  task: Task;
  asked: unknown;
}

export type Reply = { progress: number } | { answer: unknown } | { error: string };

/** What a person has said about the rows with one key. */
export interface Ruling {
  key: string;
  /** `accept`, `keep` or the label of a charset. */
  decision?: string | null;
  correction?: string | null;
}

/** Whether a decision names a charset. */
export function isReading(decision: Ruling["decision"]): boolean {
  return Boolean(decision) && decision !== "accept" && decision !== "keep";
}

/** A conversion with its decisions. */
export interface Plan extends Omit<FileOptions, "decisions"> {
  decisions?: Ruling[];
}

export interface Job {
  file: File;
  plan: Plan;
}

export interface AccountJob extends Job {
  outputName: string;
  /** The work list that has just the plan's decisions, if there is one. */
  list: File | undefined;
}

export interface Description extends Detection {
  targetSyntaxes: { name: string; extension: string }[];
}

/** A row of the work list, or else a note, which has no key and takes no decision. */
export interface Row {
  key: string | null;
  scope: "text" | "doubt" | "rejected" | "other" | null;
  /** In a file without records, the line. */
  record: number | null;
  identifier: string;
  title: string;
  field: string;
  kind: string;
  isLoss: boolean;
  isRepaired: boolean;
  /** Whether its text stays garbled. */
  isGarbled: boolean;
  problem: string;
  before: string;
  after: string;
  readings: Reading[];
}

/** What a conversion would find. */
export interface Trial {
  rows: Row[];
  /** How many more there are than the page lists. */
  unlisted: number;
  description?: Description;
  /** In the place of a description, if the charset cannot be told. */
  readings?: Reading[];
}

/** What a list shows of a record. */
export interface Entry {
  number: number;
  identifier: string;
  title: string;
  isRejected: boolean;
}

export type Field = plain.Field;

/** A record, or in a file without records a line. */
export type CatalogueRecord = Omit<plain.CatalogueRecord, "offset" | "problems">;

/** What another charset would do to a file. */
export interface Differences {
  changed: number;
  /** How many of those have no loss or doubt now. */
  sound: number;
  example: { record: number; before: string; after: string } | null;
}

export interface Converted {
  /** A run that was stopped has only this, and its blobs. */
  stop?: { record: number | null; problem: string };
  summary?: Summary;
  description?: Description;
  leavesGarbledText?: boolean;
  output: Blob;
  report: Blob;
  rejects: Blob;
}

/** What the file's parts are called. */
export function unitOf({ container }: Detection): "record" | "line" {
  return container === "text" || container === "xml" ? "line" : "record";
}
