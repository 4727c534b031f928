// Shows one record as it will read, with its changes, losses and repairs marked.

import { matches } from "../../generated/native.js";
import { type Child, callout, element, isolated, visible } from "./dom.js";
import type { CatalogueRecord, Field, Row } from "./protocol.js";
import { charsetName, formatName } from "./words.js";

export interface Setting {
  /** Those that a conversion has for the record. */
  rows: Row[];
  target: string;
  /** What is searched for. */
  words: string;
}

/** Words and the blanks between them. */
function pieces(text: string): string[] {
  return text.split(/( +)/);
}

/** A text in its own direction, in which each word has the mark of the class that `markOf` names. */
function marked(text: string, markOf: (word: string) => string | undefined): HTMLElement {
  const shown = element("bdi", "");
  for (const word of pieces(text)) {
    const mark = word.trim() ? markOf(word) : undefined;
    shown.append(...(mark ? [element("mark", mark, ...visible(word))] : visible(word)));
  }
  return shown;
}

function differsFrom(other: string): (word: string) => boolean {
  const known = new Set(pieces(other));
  return (word) => !known.has(word) || word.includes("\uFFFD");
}

/** A text with a mark on each word that the other lacks. */
export function contrasted(text: string, other: string, mark: string): HTMLElement {
  const differs = differsFrom(other);
  return marked(text, (word) => (differs(word) ? mark : undefined));
}

function subfieldView(record: CatalogueRecord, place: string, text: string, setting: Setting): HTMLElement {
  const isAboutIt = (row: Row): boolean =>
    row.scope === "text" && row.field === place && (row.before === text || row.after === text);
  const row = setting.rows.find(isAboutIt);
  const isInRow = differsFrom(row?.before ?? text);
  const isRecoded = record.isChanged && record.charset !== setting.target;
  const sought = setting.words.split(/\s+/).filter(Boolean);
  return marked(row?.after ?? text, (word) => {
    if (row?.isLoss && isInRow(word)) return "lost";
    if (sought.some((each) => matches(each, word))) return "sought";
    if ((row && isInRow(word)) || (isRecoded && /\P{ASCII}/u.test(word))) return "changed";
    return undefined;
  });
}

function fieldRow(heading: string, content: Child[], isRightToLeft = false): HTMLElement {
  const header = element("th", "code", ...visible(heading));
  header.scope = "row";
  const cell = element("td", "", ...content);
  cell.dir = isRightToLeft ? "rtl" : "ltr";
  return element("tr", "", ...(heading.trim() ? [header] : []), cell);
}

/** By its first letter. The subfields with a digit for their code hold links and codes, and do not count. */
function readsRightToLeft({ subfields }: Field): boolean {
  const texts = subfields.filter(({ code }) => !/\d/.test(code)).map(({ text }) => text);
  const letter = /\p{Letter}/u.exec(texts.join(""))?.[0] ?? "";
  return /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}]/u.test(letter);
}

function fieldView(record: CatalogueRecord, field: Field, setting: Setting): HTMLElement {
  const content = field.subfields.flatMap(({ code, text }) => {
    const shown = subfieldView(record, code ? `${field.tag} $${code}` : field.tag, text, setting);
    if (!code) return [shown, " "];
    const label = element("bdi", "code subfield", "$", ...visible(code));
    label.dir = "ltr";
    return [label, "\u00A0", shown, " "];
  });
  const names = [field.tag, field.indicators.replaceAll(" ", "_")];
  // GEDCOM's level stands before its tag.
  if (record.dialect === "gedcom") names.reverse();
  return fieldRow(names.join(" "), content, readsRightToLeft(field));
}

export function recordView(record: CatalogueRecord, setting: Setting): HTMLElement[] {
  const rejection = setting.rows.find((row) => row.scope === "rejected");
  const parts: HTMLElement[] = [];
  if (rejection || record.isRejected) {
    const legible = record.isRejected && record.fields.length > 0 ? " This is what can be read of it." : "";
    parts.push(callout("bad", element("b", "", "Left out. "), rejection?.problem ?? "", legible));
  }
  if (record.charset) {
    const kind = record.fields.some((field) => field.tag) ? `${formatName(record.dialect)}, read` : "Read";
    parts.push(element("p", "quiet small", `${kind} as ${charsetName(record.charset)}`));
  }
  const leader = record.leader ? [fieldRow("LDR", [element("span", "code", isolated(record.leader))])] : [];
  const fields = record.fields.map((field) => fieldView(record, field, setting));
  return [...parts, element("table", "fields", ...leader, ...fields)];
}

/** The fields that show whether a record is read in the right charset. */
export function readingView(record: CatalogueRecord): HTMLElement[] {
  const isTelling = ({ subfields }: Field): boolean => subfields.some(({ text }) => /[^ -~]/.test(text));
  const telling = record.fields.filter(isTelling);
  const fields = telling.length > 0 ? telling : record.fields;
  return recordView(
    { ...record, fields, leader: null, isChanged: false },
    { rows: [], target: "", words: "" },
  );
}
