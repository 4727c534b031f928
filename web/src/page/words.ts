// The library's names in plain words.

import type { Format } from "../package/types.js";

export const FORMATS: Record<Format, string> & Record<string, string> = {
  text: "plain text",
  marc21: "MARC 21",
  unimarc: "UNIMARC",
  mab2: "MAB2",
  gedcom: "GEDCOM",
  xml: "XML",
  intermarc: "INTERMARC",
  danmarc2: "danMARC2",
  marcxml: "MARCXML",
  mrk: "MarcEdit text",
  "marc-json": "MARC-in-JSON",
  aleph: "Aleph sequential",
  iso2709: "binary MARC",
  marcxchange: "MarcXchange",
  "marc-json-array": "MARC-in-JSON as one array",
  mabxml: "MABxml",
  "mab2-tape": "MAB2 for tape",
  pica: "PICA+",
  "pica-plain": "PICA Plain",
  "pica-normalized": "normalized PICA+",
  "pica-binary": "binary PICA+",
  "pica-xml": "PICA XML",
};

/** The name of a container, a dialect or a syntax. */
export function formatName(name: string): string {
  return FORMATS[name] ?? name;
}

/** What the charsets are for whose labels say nothing to most people. */
const USES: Record<string, string[]> = {
  Arabic: ["windows-1256", "iso-8859-6"],
  Baltic: ["windows-1257", "iso-8859-4", "iso-8859-13"],
  Celtic: ["iso-8859-14"],
  "Central European": ["windows-1250", "iso-8859-2", "cp852"],
  "Chinese, simplified": ["gbk", "gb18030"],
  "Chinese, traditional": ["big5"],
  Cyrillic: ["windows-1251", "iso-8859-5", "ibm866", "koi8-r", "koi8-u", "x-mac-cyrillic"],
  German: ["din-66003"],
  Greek: ["windows-1253", "iso-8859-7"],
  Hebrew: ["windows-1255", "iso-8859-8", "iso-8859-8-i"],
  Japanese: ["euc-jp", "shift_jis", "iso-2022-jp"],
  Korean: ["euc-kr"],
  Nordic: ["iso-8859-10"],
  Romanian: ["iso-8859-16"],
  "South European": ["iso-8859-3"],
  Thai: ["windows-874"],
  Turkish: ["windows-1254"],
  Unicode: ["utf-8", "utf-16le", "utf-16be"],
  Vietnamese: ["windows-1258"],
  Western: ["windows-1252", "iso-8859-1", "iso-8859-15", "macintosh", "cp437", "cp850"],
};

/** `MARC-8`, `Cyrillic (Windows-1251)` */
export function charsetName(label: string): string {
  const use = Object.keys(USES).find((each) => USES[each]?.includes(label));
  return use ? `${use} (${spelled(label)})` : spelled(label);
}

function spelled(label: string): string {
  if (label === "sierra") return "Sierra’s MARC-8";
  if (label === "gedcom-ansel") return "GEDCOM’s ANSEL";
  return label
    .toUpperCase()
    .replace("WINDOWS", "Windows")
    .replace("MACINTOSH", "Macintosh")
    .replace("DANMARC", "danMARC")
    .replace("PROTYPES", "protypes")
    .replace(/^ISO-/, "ISO ");
}

const GARBLINGS: Record<string, string> = {
  escapes: "another script left unconverted",
  "escapes-without-esc": "another script left unconverted, its switch damaged",
  "missing-return": "no switch back from another script",
  reference: "a code in the place of a character",
};

/** `Garbled (UTF-8 read as Latin-1)` for the library's `garbled (utf-8-as-latin-1)`. */
export function differenceName(words: string): string {
  const part = (name: string): string =>
    name === "code-page" ? "a code page" : name === "latin-1" ? "Latin-1" : spelled(name);
  const garbling = (label: string): string =>
    GARBLINGS[label] ?? label.split("-as-").map(part).join(" read as ");
  return capital(words.replace(/\((.+)\)$/, (_, label: string) => `(${garbling(label)})`));
}

/** `1 record`, `2,000 records` */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** `a, b and c` */
export function listed(parts: string[]): string {
  return new Intl.ListFormat("en-GB").format(parts);
}

export function capital(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}`;
}

export function size(bytes: number): string {
  if (bytes < 1e3) return counted(bytes, "byte");
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} KB` : `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;
}

export function sentence(text: string): string {
  return `${capital(text)}.`;
}
