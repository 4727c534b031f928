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
  | "aleph"
  | "mabxml"
  | "pica"
  | "pica-plain"
  | "pica-normalized"
  | "pica-binary"
  | "pica-xml";

export type Syntax =
  | "iso2709"
  | "marcxml"
  | "marcxchange"
  | "mrk"
  | "marc-json"
  | "aleph"
  | "mabxml"
  | "mab2-tape"
  | "pica-plain"
  | "pica-normalized"
  | "pica-xml";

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

/** How a file is read. */
export interface ReadingOptions extends Options, DetectOptions {
  /**
   * The charset of the input. By default it is detected. For a file that mixes charsets, it is an array of
   * labels, or labels with commas between them.
   */
  source?: string | readonly string[];
  /** Whether garbled text is mended, or the names of the only garblings to undo. */
  repair?: boolean | string | readonly string[];
  /** The bytes of a work list that is filled in, or of several. */
  decisions?: Bytes | readonly Bytes[];
}

/** Each is called once, at the end of a run that has not failed. */
export interface SideFiles {
  /** Gets the work list, as CSV for a spreadsheet. */
  onWorklist?: (csv: OwnBytes) => void;
  /** Gets the account, as one page of HTML. */
  onAccount?: (html: OwnBytes) => void;
}

export interface FileOptions extends ReadingOptions, SideFiles {
  /** The charset of the output. By default it is UTF-8. */
  target?: string;
  toFormat?: Syntax | "marc-json-array";
  oversize?: "reject" | "allow";
  /** Whether the first loss is an error. By default it is, unless `onProblem` or `onWorklist` is there. */
  strict?: boolean;
  /** Gets the bytes of each record that is left out. */
  onRejected?: (bytes: OwnBytes) => void;
}

export interface StreamOptions extends FileOptions {
  /** Gets the totals, after the last piece of output. */
  onSummary?: (summary: Summary) => void;
}

export interface RecordsOptions extends ReadingOptions {
  /** Whether the first loss is an error. By default only one that nobody would hear of is. */
  strict?: boolean;
  /** Gets the totals, after the last record. */
  onSummary?: (summary: Summary) => void;
}

/** The options for reading apply to the old file. */
export interface CompareOptions extends Omit<ReadingOptions, "onProblem">, SideFiles {
  /** As `source`, for the new file. */
  target?: string | readonly string[];
  /** As `format`, for the new file. */
  newFormat?: DetectOptions["format"];
  /** As `name`, for the new file. */
  newName?: string;
  onDifference?: (difference: Difference) => void;
}

/** A record as a conversion to UTF-8 would write it. */
export interface CatalogueRecord {
  /** Its number in the file, from 1. */
  number: number;
  /** Where it starts, in bytes after gzip is undone. */
  offset: number;
  identifier: string | null;
  title: string | null;
  dialect: Format;
  /** The one that it was read in. */
  charset: string | null;
  /** The lengths in it are those of the input. */
  leader: string | null;
  /** Whether it is too damaged to convert. Its fields are then what is legible of it. */
  isRejected: boolean;
  /** Whether converting changes a byte of its text. */
  isChanged: boolean;
  fields: Field[];
  problems: Problem[];
}

export interface Field {
  tag: string;
  /** Two in a data field of MARC, one in MAB2, and none in a control field or in PICA+. */
  indicators: string;
  subfields: Subfield[];
}

export interface Subfield {
  /** Empty for the text of a control field, and for any text before the first code. */
  code: string;
  text: string;
}

/** One finding of a comparison. */
export interface Difference {
  kind: string;
  cause: string | null;
  /** Those of its `Total`. */
  words: string;
  sentence: string;
  identifier: string | null;
  title: string | null;
  tag: string | null;
  subfield: string | null;
  old: Side;
  new: Side;
  /** As the command prints it. */
  message: string;
}

/** Where a difference is in one file, and what that file has there. */
export interface Side {
  record: number | null;
  text: string | null;
}

/** How many differences there are of one kind and cause, and in how many records. */
export interface Total {
  kind: string;
  cause: string | null;
  words: string;
  count: number;
  records: number;
}

/** What a comparison has counted. The conversion is faithful if `differences` is 0. */
export interface Totals {
  recordsOld: number;
  recordsNew: number;
  recordsEqual: number;
  recordsChanged: number;
  /** Pairs of which one is too damaged to compare. */
  recordsUnread: number;
  recordsMissing: number;
  recordsAdded: number;
  differences: number;
  byKind: Total[];
  /** Sentences on what is no difference, such as a wrong declaration. */
  notes: string[];
  /** The counts of records, as the command prints them. */
  message: string;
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

/** A `Uint8Array<ArrayBuffer>`, which a `Blob` takes, in a spelling that TypeScript before 5.7 also reads. */
export type OwnBytes = ReturnType<Uint8Array["slice"]>;

/** Pieces of a file, as a stream of Node or of the web gives them. */
export type Source =
  AsyncIterable<Bytes> | Iterable<Bytes> | { getReader(): { read(): Promise<{ value?: Bytes }> } };
