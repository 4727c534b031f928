// Converts the file to UTF-8 as far as some records or lines, and cuts those out for the page to show.

import { type Ends, runConversion } from "../../package/host.js";
import type { FileOptions, Problem } from "../../package/types.js";
import { type Excerpt, type ExcerptRequest, type Field, type Unit, hasRecords } from "../protocol.js";

const LEADER = 24;
const DIRECTORY_ENTRY = 12;
const RECORD_END = "\x1D";
const FIELD_END = "\x1E";
const LINE_END = /\r\n|\n|\r(?!$)/;

/** How many characters of a record or line are shown. */
const MAX_SHOWN = 100_000;

/** How the output is cut into units, and a unit into fields. */
interface Layout {
  between: string | RegExp;
  fields(unit: string): Field[];
}

const MARC: Layout = {
  between: RECORD_END,
  fields(record) {
    const [head = "", ...fields] = record
      .replace(/^[\r\n]+/, "")
      .split(FIELD_END)
      .slice(0, -1);
    const listed = fields.map((text, index) => {
      const tag = head.slice(LEADER + DIRECTORY_ENTRY * index).slice(0, 3);
      const indicators = text.charAt(2) === "\x1F" ? text.slice(0, 2) : "";
      return { tag, indicators, text: text.slice(indicators.length) };
    });
    return [{ tag: "LDR", indicators: "", text: head.slice(0, LEADER) }, ...listed];
  },
};

function mabField(field: string): Field {
  return { tag: field.slice(0, 3), indicators: field.charAt(3), text: field.slice(4) };
}

const MAB2_TAPE: Layout = {
  between: RECORD_END,
  fields: (record) =>
    record
      .replace(/^[\r\n]+/, "")
      .slice(LEADER)
      .split(FIELD_END)
      .filter(Boolean)
      .map(mabField),
};

const MAB2_DISKETTE: Layout = {
  between: /\n(?=###)/,
  fields: (record) =>
    record
      .split(/[\r\n]+/)
      .filter(Boolean)
      .map(mabField),
};

const LINES: Layout = { between: LINE_END, fields: (text) => [{ tag: "", indicators: "", text }] };

/** Ends the run once the excerpt is whole. */
class Enough extends Error {}

class Cutter {
  readonly units: Unit[] = [];
  readonly #decoder = new TextDecoder();
  readonly #rejected = new Set<number>();
  readonly #mended = new Map<number, string[]>();
  #layout: Layout | undefined;
  #unfinished = "";
  #number = 0;

  constructor(private readonly request: ExcerptRequest) {}

  report(problem: Problem): void {
    const number = (hasRecords(this.request.detection) ? problem.record : problem.line) ?? 0;
    if (problem.action === "rejected") this.#rejected.add(number);
    const { first, count } = this.request;
    if (problem.kind === "mended" && number >= first && number < first + count) {
      const words = problem.after?.normalize().split(" ") ?? [];
      const kept = new Set(problem.before?.normalize().split(" "));
      this.#mended.set(number, [
        ...(this.#mended.get(number) ?? []),
        ...words.filter((word) => !kept.has(word)),
      ]);
    }
  }

  write(bytes: Uint8Array): void {
    const text = this.#unfinished + this.#decoder.decode(bytes, { stream: true });
    this.#layout ??= this.#layoutOf(text);
    const units = text.split(this.#layout.between);
    const unfinished = units.pop() ?? "";
    // The end of an overlong unit is kept too, since the mark of the next may have begun there.
    const isOverlong = unfinished.length > 2 * MAX_SHOWN;
    this.#unfinished = isOverlong ? unfinished.slice(0, MAX_SHOWN) + unfinished.slice(-4) : unfinished;
    for (const unit of units) this.#add(unit);
  }

  finish(): void {
    if (this.#unfinished.trim()) this.#add(this.#unfinished);
    this.#addRejected();
  }

  #layoutOf(start: string): Layout {
    const { detection } = this.request;
    if (detection.syntax) return MARC;
    if (!hasRecords(detection)) return LINES;
    return start.trimStart().startsWith("###") ? MAB2_DISKETTE : MAB2_TAPE;
  }

  #add(text: string): void {
    this.#addRejected();
    const shown = text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
    this.#count(() => this.#layout?.fields(shown) ?? []);
  }

  #addRejected(): void {
    while (this.#rejected.delete(this.#number + 1)) this.#count(() => []);
  }

  #count(fields: () => Field[]): void {
    const number = ++this.#number;
    if (this.units.length === this.request.count) throw new Enough();
    if (number >= this.request.first)
      this.units.push({ number, fields: fields(), mended: this.#mended.get(number) ?? [] });
  }
}

export function excerpt(next: Ends["next"], request: ExcerptRequest): Excerpt {
  const { source, repair, nonSort } = request.options;
  const toFormat = request.detection.syntax ? "iso2709" : undefined;
  const options: FileOptions = { source, repair, nonSort, toFormat, oversize: "allow" };
  const cutter = new Cutter(request);
  try {
    runConversion(
      { next, write: (bytes) => cutter.write(bytes), report: (json) => cutter.report(JSON.parse(json)) },
      options,
    );
    cutter.finish();
    return { units: cutter.units, hasMore: false };
  } catch (error) {
    if (error instanceof Enough) return { units: cutter.units, hasMore: true };
    throw error;
  }
}
