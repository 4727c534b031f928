/** A loss or a note, with the fields of the command's report. One that does not apply is `null`. */
export interface Problem {
  version: number;
  file: string | null;
  record: number | null;
  identifier: string | null;
  tag: string | null;
  subfield: string | null;
  line: number | null;
  /** In bytes of the input. A string counts as its UTF-8. */
  offset: number;
  length: number;
  kind: string;
  /** `false` for a note. */
  loss: boolean;
  action: string;
  charset: string | null;
  bytes: string | null;
  character: string | null;
  replacement: string | null;
  context: string | null;
  message: string;
  /** These three are there for a repair. */
  garbling?: string;
  before?: string;
  after?: string;
}

export interface Reporting {
  /** Gets each loss and note. */
  onProblem?: (problem: Problem) => void;
}

/** The rules for text. They are the command's flags. */
export interface Options extends Reporting {
  normalize?: "nfc" | "nfd" | "none";
  markOrder?: "auto" | "top-down" | "as-stored";
  doubleMarks?: "halves" | "joined";
  trema?: "always" | "needed" | "never";
  nonSort?: "keep" | "strip" | "drop";
  nonSortSigns?: string;
  ncr?: "expand" | "keep";
  protypes?: boolean;
  onInvalid?: "replace" | "skip" | "stop";
  onUnmappable?: "substitute" | "ncr" | "replace" | "skip" | "stop";
}

export interface FoldOptions {
  rules?: "pica" | "zdb";
  nonSort?: "keep" | "strip" | "drop";
}

export type Format =
  | "text"
  | "marc21"
  | "unimarc"
  | "mab2"
  | "gedcom"
  | "xml"
  | "intermarc"
  | "danmarc2"
  | "marcxml"
  | "mrk"
  | "marc-json"
  | "aleph";

export type Syntax = "iso2709" | "marcxml" | "marcxchange" | "mrk" | "marc-json" | "aleph";

export interface RepairOptions extends Reporting {
  /** The names of the only garblings to undo, which then need less evidence. */
  only?: string | readonly string[];
}

export interface DetectOptions {
  /** The container. By default it is recognised. */
  format?: Format | "iso2709" | "auto";
  /** What results call the input. */
  name?: string;
}

export interface FileOptions extends Options, DetectOptions {
  /**
   * The charset of the input. By default it is detected. For a file that mixes charsets, it is an array of
   * labels, or labels with commas between them.
   */
  source?: string | readonly string[];
  /** The charset of the output. By default it is UTF-8. */
  target?: string;
  toFormat?: Syntax | "marc-json-array";
  /** Whether garbled text is mended, or the names of the only garblings to undo. */
  repair?: boolean | string | readonly string[];
  oversize?: "reject" | "allow";
  /** Whether the first loss is an error. By default it is, unless `onProblem` is there to be told. */
  strict?: boolean;
  /** Gets the bytes of each record that is left out. */
  onRejected?: (bytes: Uint8Array) => void;
}

export interface StreamOptions extends FileOptions {
  /** Gets the totals, after the last piece of output. */
  onSummary?: (summary: Summary) => void;
}

export interface Summary {
  format: Format;
  charset: string | null;
  recordsRead: number;
  recordsWritten: number;
  recordsRejected: number;
  /** How many a repair changed. */
  recordsGarbled: number;
  losses: number;
  notes: number;
}

/** The same few words of a text, as one charset reads them. */
export interface Reading {
  charset: string;
  words: string;
}

/** The records that have the same declaration and got the same verdict. */
export interface Group {
  /** `null` if it is in doubt. */
  charset: string | null;
  declared: string | null;
  evidence: string;
  count: number;
  first_record: number;
  candidates: string[];
  readings?: Reading[];
}

/** What a record can be found by. */
export interface RecordName {
  /** Its number in the file, from 1. */
  record: number;
  identifier: string | null;
}

/** What `bibcodec detect --json` prints, and the syntax. */
export interface Detection {
  version: number;
  file: string;
  container: Format;
  dialect?: Format;
  /** `null` unless the file holds MARC records. */
  syntax: Syntax | null;
  /** `null` if it is in doubt. */
  charset: string | null;
  records: number;
  unreadable: number;
  /** How many records a repair would change, or lines of text and GEDCOM. */
  garbled: number;
  groups: Group[];
  /** Of how many records the charset is in doubt. Absent if there are none. */
  doubtful?: number;
  /** The first 20 of those. */
  first_doubtful?: RecordName[];
}

export type Bytes = ArrayBufferView | ArrayBuffer;

/** Pieces of a file, as a stream of Node or of the web gives them. */
export type Source = AsyncIterable<Bytes> | Iterable<Bytes>;
