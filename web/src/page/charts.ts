// The second view: each charset's chart, and the meaning of pasted bytes.

import * as native from "../../generated/native.js";
import { decode } from "../package/text.js";
import { byId, codePoints, element, isolated } from "./dom.js";
import { charsetName, counted } from "./words.js";

interface Row {
  code: string;
  text: string;
  name: string;
  set: string | null;
  isMark: boolean;
  isInferred: boolean;
}

interface Explained {
  bytes: string;
  kind: "character" | "mark" | "escape" | "invalid";
  text: string;
  name: string;
}

const ROWS_AT_A_TIME = 240;
const MAX_EXPLAINED = 500;

export class Charts {
  readonly #charset = byId<HTMLSelectElement>("chart-charset");
  #rows: Row[] = [];
  #limit = ROWS_AT_A_TIME;

  constructor() {
    this.#charset.onchange = () => this.load();
    byId("hex").oninput = () => this.#explain();
    byId("search").oninput = () => this.#showChart(ROWS_AT_A_TIME);
    byId("more").onclick = () => this.#showChart(this.#limit + ROWS_AT_A_TIME);
  }

  load(): void {
    const rows: Row[] = JSON.parse(native.chart(this.#charset.value));
    // What sets a charset apart comes first, and ASCII last.
    const isAscii = (row: Row): boolean => /^\p{ASCII}$/u.test(row.text);
    this.#rows = [...rows.filter((row) => !isAscii(row)), ...rows.filter(isAscii)];
    byId("chart-title").textContent = `The chart of ${charsetName(this.#charset.value)}`;
    this.#showChart(ROWS_AT_A_TIME);
    this.#explain();
  }

  #showChart(limit: number): void {
    this.#limit = limit;
    const found = this.#rows.filter(matcher(byId<HTMLInputElement>("search").value.trim()));
    const shown = found.length > limit ? `, of which the first ${limit} are shown` : "";
    byId("chart-status").textContent =
      this.#rows.length > 0
        ? `${counted(found.length, "code")}${shown}.`
        : "This character set has too many codes for a chart.";
    byId("chart").replaceChildren(...found.slice(0, limit).map(cell));
    byId("more").hidden = found.length <= limit;
  }

  #explain(): void {
    const bytes = parseHex(byId<HTMLInputElement>("hex").value);
    const label = this.#charset.value;
    byId("explanation").hidden = !bytes?.length;
    if (!bytes?.length)
      return byId("hex-status").replaceChildren(
        "Give each byte as two digits from 0 to 9 and A to F, such as C9 75.",
      );
    byId("hex-status").replaceChildren(
      "They read as ",
      element("strong", "", isolated(readingOf(bytes, label))),
    );
    const codes: Explained[] = JSON.parse(native.explain(bytes, label));
    const headings = ["Bytes", "Character", "Unicode", "Meaning"].map((heading) =>
      element("th", "", heading),
    );
    const body = element("tbody", "", ...codes.slice(0, MAX_EXPLAINED).map(explanation));
    byId("explanation").replaceChildren(
      element("table", "", element("thead", "", element("tr", "", ...headings)), body),
    );
  }
}

function readingOf(bytes: Uint8Array, label: string): string {
  return decode(bytes, label, { onInvalid: "replace" });
}

/** Takes `C9 75`, `c975`, `0xC9,0x75` and `\xC9\x75`. */
function parseHex(text: string): Uint8Array | undefined {
  const words = text.split(/0x|\\x|[\s,]/i);
  if (!words.every((word) => /^([0-9a-f]{2})*$/i.test(word))) return undefined;
  return Uint8Array.from(words.join("").match(/../g) ?? [], (digits) => parseInt(digits, 16));
}

/** A letter that the charset stores in parts, such as `é`, finds those parts. */
function matcher(query: string): (row: Row) => boolean {
  if (query === "") return () => true;
  const upper = query.toUpperCase();
  const digits = upper.replace(/^(0X|U\+|\\X)| /g, "");
  const isOneCharacter = Array.from(query.normalize()).length === 1;
  const parts = isOneCharacter ? Array.from(query.normalize("NFD")) : [];
  return (row) =>
    row.text === query ||
    parts.includes(row.text) ||
    (!upper.startsWith("U+") && row.code.toUpperCase().replace("0X", "") === digits) ||
    (digits.length >= 4 && codePoints(row.text).includes(`U+${digits}`)) ||
    (!isOneCharacter && `${row.name} ${row.set ?? ""}`.toUpperCase().includes(upper));
}

/** A mark is shown on a dotted circle. */
function glyph(text: string): HTMLElement {
  return element("span", "glyph", isolated(/^\p{M}/u.test(text) ? `◌${text}` : text));
}

function cell(row: Row): HTMLElement {
  const remarks = [row.name, row.set, row.isMark && "before its letter", row.isInferred && "inferred"];
  return element(
    "li",
    "",
    glyph(row.text),
    element("strong", "code", `${row.code.replace("0x", "")} → ${codePoints(row.text)}`),
    element("small", "", remarks.filter(Boolean).join(" · ")),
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
