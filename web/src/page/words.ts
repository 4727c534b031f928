// The library's names in plain words.

import type { Format } from "../package/types.js";

export const FORMATS: Record<Format, string> = {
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
};

export const EXTENSIONS: Record<string, string> = {
  iso2709: ".mrc",
  marcxml: ".xml",
  marcxchange: ".xml",
  mrk: ".mrk",
  "marc-json": ".json",
  aleph: ".seq",
};

export function charsetName(label: string): string {
  if (label === "utf-8") return "Unicode (UTF-8)";
  if (label === "sierra") return "Sierra’s MARC-8";
  return label
    .toUpperCase()
    .replace("WINDOWS", "Windows")
    .replace("MACINTOSH", "Macintosh")
    .replace("DANMARC", "danMARC")
    .replace("PROTYPES", "protypes")
    .replace(/^ISO-/, "ISO ");
}

/** `1 record`, `2,000 records` */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

export function size(bytes: number): string {
  if (bytes < 1e3) return counted(bytes, "byte");
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} KB` : `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;
}

export function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}
