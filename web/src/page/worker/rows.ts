// Makes the library's rows ready for the review.

import { charsets } from "../../../generated/native.js";
import type { Row } from "../protocol.js";
import { charsetName } from "../words.js";

/** The kinds whose sentences name charsets by their labels, and quote no catalogue text. */
const ABOUT_CHARSETS = new Set([
  "wrong-declaration",
  "looks-like-utf-8",
  "mixed-charsets",
  "undeclared",
  "mended",
  "garbled",
]);

let labels: Set<string> | undefined;

/** The row, with each charset in its sentence called as in the page's lists. */
export function withCharsetNames(row: Row): Row {
  if (!ABOUT_CHARSETS.has(row.kind)) return row;
  const known = (labels ??= new Set(JSON.parse(charsets()).map(({ label }: { label: string }) => label)));
  const named = (word: string): string => (known.has(word) ? charsetName(word) : word);
  return { ...row, problem: row.problem.replace(/"[^"]*"|[\w-]+/g, named) };
}

/**
 * Without mending, the library gives one example of garbled text, and remarks on single letters. This puts
 * a note in their place for each text that has one of the `repairs` of a run with mending.
 */
export function withEachGarbledText(notes: Row[], repairs: Row[]): Row[] {
  const garbled = repairs.map((row) => ({
    ...row,
    key: null,
    scope: null,
    isRepaired: false,
    isGarbled: true,
    ...(row.kind === "mended" && { kind: "garbled", problem: "An earlier program has garbled this text." }),
  }));
  const placeOf = ({ record, field }: Row): string => `${record} ${field}`;
  const places = new Set(garbled.map(placeOf));
  return [...garbled, ...notes.filter((note) => !(note.isGarbled && places.has(placeOf(note))))];
}
