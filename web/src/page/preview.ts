// Shows records as they will read.

import type { Detection, FileOptions } from "../package/types.js";
import { announce, byId, callout, element, visible } from "./dom.js";
import { type Field, type Unit, hasRecords } from "./protocol.js";
import { Runner } from "./runner.js";
import { sentence } from "./words.js";

const RECORDS_SHOWN = 3;
const LINES_SHOWN = 15;

export interface Subject {
  file: File;
  detection: Detection;
  options: FileOptions;
}

type IsChanged = (word: string) => boolean;

export class Preview {
  readonly #runner: Runner;
  #subject: Subject | undefined;
  #first = 1;

  constructor(module: WebAssembly.Module) {
    this.#runner = new Runner(module);
    byId("earlier").onclick = () => this.goTo(Math.max(1, this.#first - this.#count()));
    byId("later").onclick = () => this.goTo(this.#first + this.#count());
  }

  /** Starts at the top for a new file, and stays in its place for new options. */
  show(subject: Subject): Promise<void> {
    const first = subject.file === this.#subject?.file ? this.#first : 1;
    this.#subject = subject;
    return this.goTo(first);
  }

  /** Shows the records or lines from this number on. The fields with `tag` are pointed out in the first. */
  async goTo(first: number, tag: string | null = null): Promise<void> {
    if (!this.#subject) return;
    const { file, detection, options } = this.#subject;
    const records = byId("records");
    this.#first = first;
    if (!detection.charset && !options.source && detection.groups.length > 0) {
      this.#runner.cancel();
      return this.#fill([element("p", "quiet", "Choose a reading above to see the text.")], false);
    }
    records.setAttribute("aria-busy", "true");
    this.#runner.cancel();
    const outcome = await this.#runner.run("excerpt", {
      file,
      options,
      detection,
      first,
      count: this.#count(),
    });
    if (outcome === "cancelled") return;
    if ("error" in outcome) return this.#fill([callout("bad", sentence(outcome.error))], false);

    const { units, hasMore } = outcome.answer;
    const isUnicode = (options.source ?? detection.charset) === "utf-8";
    const isChanged =
      (unit: Unit): IsChanged =>
      (word) =>
        unit.mended.includes(word) || (isUnicode ? word.includes("\uFFFD") : /\P{ASCII}/u.test(word));
    const views = hasRecords(detection)
      ? units.map((unit) => recordView(unit, isChanged(unit), unit.number === first ? tag : null))
      : [linesView(units, isChanged)];
    this.#fill(units.length > 0 ? views : [element("p", "quiet", "There is nothing to show.")], hasMore);
    records.querySelector(".sought")?.scrollIntoView({ block: "nearest" });
    announce(`Showing from ${hasRecords(detection) ? "record" : "line"} ${first}.`);
  }

  #count(): number {
    return this.#subject && hasRecords(this.#subject.detection) ? RECORDS_SHOWN : LINES_SHOWN;
  }

  #fill(views: HTMLElement[], hasMore: boolean): void {
    const records = byId("records");
    records.replaceChildren(...views);
    records.removeAttribute("aria-busy");
    records.scrollTop = 0;
    byId<HTMLButtonElement>("earlier").disabled = this.#first === 1;
    byId<HTMLButtonElement>("later").disabled = !hasMore;
  }
}

function marked(text: string, isChanged: IsChanged): HTMLElement {
  const shown = element("bdi", "");
  for (const word of text.split(/( +)/)) {
    if (isChanged(word)) shown.append(element("mark", "", ...visible(word)));
    else shown.append(...visible(word));
  }
  return shown;
}

function row(heading: string, { text }: Field, isChanged: IsChanged): HTMLTableRowElement {
  const [start = "", ...subfields] = text.split("\x1F");
  const cell = element("td", "", marked(start, isChanged));
  for (const subfield of subfields) {
    cell.append(
      element("span", "code subfield", "$", ...visible(subfield.charAt(0))),
      marked(subfield.slice(1), isChanged),
      " ",
    );
  }
  const header = element("th", "code", ...visible(heading));
  header.scope = "row";
  return element("tr", "", header, cell);
}

function recordView(unit: Unit, isChanged: IsChanged, soughtTag: string | null): HTMLElement {
  const rows = unit.fields.map((field) => {
    const made = row(`${field.tag} ${field.indicators}`, field, isChanged);
    made.classList.toggle("sought", field.tag === soughtTag);
    return made;
  });
  const body =
    rows.length > 0
      ? element("table", "", ...rows)
      : callout("bad", "It cannot be converted, and goes to the rejected records.");
  return element("article", "record", element("h3", "", `Record ${unit.number.toLocaleString("en")}`), body);
}

function linesView(units: Unit[], isChanged: (unit: Unit) => IsChanged): HTMLElement {
  const rows = units.flatMap((unit) =>
    unit.fields.map((field) => row(String(unit.number), field, isChanged(unit))),
  );
  return element("div", "record", element("table", "", ...rows));
}
