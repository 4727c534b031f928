// The view of the charts: each charset's chart, and the meaning of pasted bytes.

import * as native from "../../generated/native.js";
import { decode } from "../package/text.js";
import { byId, codePoints, element, focusOn, isolated } from "./dom.js";
import { charsetName, counted } from "./words.js";

interface Row {
  code: string;
  text: string;
  /** That in the source document, if the charset has one. */
  name: string;
  unicodeName: string;
  set: string | null;
  isMark: boolean;
  isInferred: boolean;
}

/** What the charset makes of a letter that was asked for. */
interface Letter {
  text: string;
  unicodeName: string;
  isLacking: boolean;
  /** The text that is written in place of a lacking one. */
  standIn: string | null;
  /** What is written for it, or in its place. */
  bytes: string;
  rows: Row[];
}

interface Found {
  letters: Letter[];
  count: number;
  rows: Row[];
}

interface Explained {
  bytes: string;
  kind: "character" | "mark" | "escape" | "invalid";
  text: string;
  name: string;
}

const ROWS_AT_A_TIME = 240;
const MAX_EXPLAINED = 500;
const MAX_READING = 1000;

export class Charts {
  readonly #charset = byId<HTMLSelectElement>("chart-charset");
  #limit = ROWS_AT_A_TIME;
  #hasChart = false;

  constructor() {
    this.#charset.onchange = () => this.load();
    byId("hex").oninput = () => this.#explain();
    byId("chart-search").oninput = () => this.#showChart(ROWS_AT_A_TIME);
    byId("chart-more").onclick = () => {
      const shown = this.#limit;
      this.#showChart(shown + ROWS_AT_A_TIME);
      focusOn(byId("chart").children[shown]);
    };
  }

  load(): void {
    this.#hasChart = this.#search("", 0).count > 0;
    byId("chart-title").textContent = `The chart of ${charsetName(this.#charset.value)}`;
    this.#showChart(ROWS_AT_A_TIME);
    this.#explain();
  }

  #search(query: string, limit: number): Found {
    return JSON.parse(native.searchChart(this.#charset.value, query, limit));
  }

  #showChart(limit: number): void {
    this.#limit = limit;
    const found = this.#search(byId<HTMLInputElement>("chart-search").value, limit);
    const name = charsetName(this.#charset.value);
    byId("chart-letters").replaceChildren(...found.letters.map((letter) => letterView(letter, name)));
    byId("chart-status").textContent = this.#statusOf(found);
    byId("chart").replaceChildren(...found.rows.map(cell));
    byId("chart-more").hidden = found.count <= limit;
  }

  #statusOf({ letters, count, rows }: Found): string {
    if (count > rows.length)
      return `${counted(count, "code")}, of which the first ${rows.length.toLocaleString("en")} are shown.`;
    if (count > 0) return `${counted(count, "code")}.`;
    if (letters.length > 0) return "";
    if (this.#hasChart) return "No code matches. Try a letter, a code or fewer words.";
    return "This character set has too many codes for a chart. Search for a letter to see its bytes.";
  }

  #explain(): void {
    const bytes = parseHex(byId<HTMLInputElement>("hex").value);
    const label = this.#charset.value;
    byId("explanation").hidden = !bytes?.length;
    byId("hex-cut").hidden = true;
    if (!bytes?.length)
      return byId("hex-status").replaceChildren(
        "Give each byte as two digits from 0 to 9 and A to F, such as C9 75.",
      );
    byId("hex-status").replaceChildren(...readingOf(bytes, label));
    const codes: Explained[] = JSON.parse(native.explain(bytes, label));
    const headings = ["Bytes", "Character", "Unicode", "Meaning"].map((heading) =>
      element("th", "", heading),
    );
    const body = element("tbody", "", ...codes.slice(0, MAX_EXPLAINED).map(explanation));
    byId("explanation").replaceChildren(
      element("table", "", element("thead", "", element("tr", "", ...headings)), body),
    );
    byId("hex-cut").hidden = codes.length <= MAX_EXPLAINED;
    byId("hex-cut").textContent =
      `Only the first ${MAX_EXPLAINED} of ${counted(codes.length, "code")} are listed.`;
  }
}

function readingOf(bytes: Uint8Array, label: string): (Node | string)[] {
  const characters = Array.from(decode(bytes, label, { onInvalid: "replace" }));
  const isCut = characters.length > MAX_READING;
  const shown = characters.slice(0, MAX_READING).join("");
  return [
    isCut ? `Their first ${counted(MAX_READING, "character")} read as ` : "They read as ",
    element("strong", "", isolated(shown)),
  ];
}

/** Takes `C9 75`, `c975`, `0xC9,0x75` and `\xC9\x75`. */
function parseHex(text: string): Uint8Array | undefined {
  const words = text.split(/0x|\\x|[\s,]/i);
  if (!words.every((word) => /^([0-9a-f]{2})*$/i.test(word))) return undefined;
  return Uint8Array.from(words.join("").match(/../g) ?? [], (digits) => parseInt(digits, 16));
}

/** A mark is shown on a dotted circle. */
function glyph(text: string): HTMLElement {
  return element("span", "glyph", isolated(/^\p{M}/u.test(text) ? `◌${text}` : text));
}

/** `Latin small letter c with caron` would hide which letter is meant, so the capitals stay. */
function unicodeName(name: string): HTMLElement {
  return element("small", "unicode-name", name);
}

function letterView(letter: Letter, charset: string): HTMLElement {
  const bytes = element("strong", "code", letter.bytes);
  const isComposed = letter.rows.length > 1 && letter.rows.some((row) => /^\p{M}/u.test(row.text));
  const verdict: (Node | string)[] = [];
  if (!letter.isLacking) {
    verdict.push(`${charset} ${isComposed ? "composes" : "writes"} it as `, bytes, ".");
  } else {
    verdict.push(`${charset} lacks this character.`);
    const { standIn } = letter;
    if (standIn) verdict.push(" A conversion writes “", isolated(standIn), "” in its place: ", bytes, ".");
  }
  const words = element(
    "div",
    "",
    element("p", "", ...verdict),
    unicodeName(`${codePoints(letter.text)} ${letter.unicodeName}`),
  );
  return element("div", `letter ${letter.isLacking ? "warn" : "good"}`, glyph(letter.text), words);
}

function cell(row: Row): HTMLElement {
  const ownName = row.name.toUpperCase() !== row.unicodeName && row.name;
  const remarks = [ownName, row.set, row.isMark && "before its letter", row.isInferred && "inferred"];
  return element(
    "li",
    "",
    glyph(row.text),
    element("strong", "code", `${row.code.replace("0x", "")} → ${codePoints(row.text)}`),
    element("small", "", remarks.filter(Boolean).join(" · ")),
    unicodeName(row.unicodeName),
  );
}

function explanation({ bytes, kind, text, name }: Explained): HTMLElement {
  const meanings = {
    character: name,
    mark: `${name}, a mark for the next letter`,
    escape: name ? `An escape that switches to ${name}` : "An escape that changes nothing",
    invalid: "Nothing in this character set",
  };
  return element(
    "tr",
    "",
    element("td", "code", bytes),
    element("td", "", glyph(text)),
    element("td", "code", codePoints(text)),
    element("td", "", meanings[kind]),
  );
}
