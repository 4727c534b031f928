// How a record and a row are named in the lists.

import { type Child, badge, element, isolated } from "./dom.js";
import type { Row } from "./protocol.js";

export function isDoubt(row: Row): boolean {
  return row.isLoss && row.kind === "implausible";
}

/** What kind of thing a row is, in a word. */
export function badgeOf(row: Row | undefined): Child {
  if (!row) return "";
  if (row.scope === "rejected") return badge("bad", "Left out");
  if (isDoubt(row)) return badge("warn", "Doubt");
  if (row.isLoss) return badge("bad", "Loss");
  if (row.isGarbled) return badge("warn", "Garbled");
  return row.key ? badge("good", "Repair") : badge("plain", "Note");
}

/** The two lines that a list has for a record. */
export function listEntry(number: number | null, identifier: string, title: string, state: Child): Child[] {
  const name = [
    number?.toLocaleString("en") ?? "The file",
    ...(identifier ? [" · ", isolated(identifier)] : []),
  ];
  return [element("small", "", ...name), state, element("span", "title", isolated(title))];
}
