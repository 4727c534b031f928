// Says in plain words what a file is.

import { type Child, byId, callout, element, isolated } from "./dom.js";
import { type Description, type Plan, type Row, isReading, unitOf } from "./protocol.js";
import { charsetName, counted, formatName, listed } from "./words.js";

/** What is known of a file so far. */
export interface Facts {
  isGzipped: boolean;
  /** Under the current options and decisions. */
  description: Description;
  /** How many records or lines a repair would change. */
  garbled: number;
  /** How many records there are of each. It is empty until the file has been read through. */
  dialects: Record<string, number>;
  /** Those of a conversion without decisions. */
  rows: Row[];
}

/** Whether each record has a charset of its own. Text, other XML and GEDCOM have one for the file. */
function isJudgedByRecord(description: Description): boolean {
  return unitOf(description) === "record" && description.container !== "gedcom";
}

/** What the file is called, if it is written as it was read. */
export function kindOfFile({ container, syntax }: Description): string {
  return formatName(syntax === "iso2709" ? syntax : container);
}

function content({ description, dialects }: Facts): string {
  const { container, dialect, records, unreadable } = description;
  if (!isJudgedByRecord(description))
    return `It is ${formatName(container)}${records > 0 ? `, with ${counted(records, "record")}` : ""}.`;
  if (records === 0) return `It is ${formatName(container)}, and holds no record.`;
  const syntax = dialect && dialect !== container ? ` as ${formatName(container)}` : "";
  const counts = Object.entries(dialects).sort(([, one], [, other]) => other - one);
  const [only, second] = counts;
  if (only && !second) return `It holds ${counted(records, `${formatName(only[0])} record`)}${syntax}.`;
  const parts = counts.map(([name, count]) => `${count.toLocaleString("en")} in ${formatName(name)}`);
  if (second && unreadable > 0) parts.push(`${unreadable.toLocaleString("en")} left out`);
  return `It holds ${counted(records, "record")}${syntax}${second ? `: ${listed(parts)}` : ""}.`;
}

/** Each charset that the file is read in, with its number of records, the commonest first. */
export function charsetCounts({ groups }: Description): [string, number][] {
  const counts = new Map<string, number>();
  for (const { charset, evidence, count } of groups)
    if (charset && evidence !== "ascii") counts.set(charset, (counts.get(charset) ?? 0) + count);
  return [...counts].sort(([, one], [, other]) => other - one);
}

function hasReadings({ decisions = [] }: Plan): boolean {
  return decisions.some(({ decision }) => isReading(decision));
}

function forced(description: Description, source: string, plan: Plan): string {
  const isSpared = ({ charset, declared }: Description["groups"][number]): boolean =>
    charset === "utf-8" && declared === charset && source !== charset;
  const spared = description.groups.filter(isSpared).reduce((sum, group) => sum + group.count, 0);
  const subject = isJudgedByRecord(description) ? counted(spared, "record") : "the file";
  const exceptions = [
    ...(spared > 0 ? [`what declares Unicode and is valid in it stays Unicode: ${subject}`] : []),
    ...(hasReadings(plan) ? ["your choices in the review come first"] : []),
  ];
  if (exceptions.length === 0) return `All of it is read as ${charsetName(source)}, as you chose.`;
  return `You chose ${charsetName(source)}, but ${exceptions.join("; and ")}.`;
}

function charsets(description: Description, plan: Plan): string {
  if (typeof plan.source === "string") return forced(description, plan.source, plan);
  const counts = charsetCounts(description);
  const plainGroups = description.groups.filter((group) => group.evidence === "ascii");
  const plain = plainGroups.reduce((sum, group) => sum + group.count, 0);
  const isInDoubt = description.groups.some((group) => !group.charset);
  const [first, second] = counts;
  if (!first) return plain > 0 && !isInDoubt ? "It has nothing but unaccented letters and common signs." : "";
  if (!second && !isInDoubt) return `Its character set is ${charsetName(first[0])}.`;
  const amount = (count: number, index: number): string =>
    index === 0 ? counted(count, "record") : count.toLocaleString("en");
  const parts = counts.map(([label, count], index) => `${amount(count, index)} in ${charsetName(label)}`);
  if (plain > 0) parts.push(`${amount(plain, parts.length)} with only unaccented letters and common signs`);
  return `It has ${listed(parts)}.`;
}

function declarations(description: Description, plan: Plan): string[] {
  const wrong = description.groups.filter(
    ({ charset, declared, evidence }) => charset && declared && declared !== charset && evidence !== "ascii",
  );
  const count = wrong.reduce((sum, group) => sum + group.count, 0);
  if (count === 0) return [];
  const subject = isJudgedByRecord(description) ? counted(count, "record") : "The file";
  const names = listed([...new Set(wrong.map((group) => charsetName(group.declared ?? "")))]);
  const [declares, is] = count === 1 ? ["declares", "is"] : ["declare", "are"];
  const decided = hasReadings(plan) ? ", or as you decided" : "";
  return [`${subject} ${declares} ${names}, but ${is} read as the text itself shows${decided}.`];
}

/** The notes on a file that ends oddly, though nothing is known to be lost. */
export function cutOffNotes(rows: Row[]): Row[] {
  return rows.filter((row) => !row.key && row.problem.includes("may be cut off"));
}

function warnings({ description, garbled, rows }: Facts, plan: Plan): Child[][] {
  const { doubtful, unreadable, groups, records } = description;
  const found: Child[][] = [];
  if (doubtful)
    found.push([`The character set of ${counted(doubtful, "record")} is in doubt. See the review below.`]);
  else if (groups.some((group) => !group.charset)) found.push(["The character set is in doubt."]);
  if (garbled > 0 && !plan.repair) {
    const places = counted(garbled, isJudgedByRecord(description) ? "record" : "line");
    found.push([`In ${places}, an earlier program has garbled the text. “Mend garbled text” can undo that.`]);
  }
  if (unreadable > 0)
    found.push([`${counted(unreadable, "record")} will be left out, and set aside for you.`]);
  const last = rows.find((row) => row.scope === "rejected" && row.record === records);
  if (last && unreadable > 0) found.push([`At the end of the file: `, isolated(last.problem)]);
  const ofFile = rows.filter((row) => row.record === null && row.scope === "other");
  for (const problem of new Set([...ofFile, ...cutOffNotes(rows)].map((row) => row.problem)))
    found.push([isolated(problem)]);
  return found;
}

export function showFindings(facts: Facts, plan: Plan): void {
  const sentences = [
    facts.isGzipped ? "It is compressed with gzip." : "",
    content(facts),
    charsets(facts.description, plan),
    ...(plan.source ? [] : declarations(facts.description, plan)),
  ];
  const items = warnings(facts, plan).map((warning) => element("li", "", ...warning));
  const list = items.length > 0 ? [element("ul", "callout warn", ...items)] : [];
  byId("findings").replaceChildren(element("p", "", sentences.filter(Boolean).join(" ")), ...list);
}

export function showRefusal(reason: string): void {
  byId("findings").replaceChildren(callout("bad", isolated(reason)));
}
