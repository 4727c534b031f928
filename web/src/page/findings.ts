// Says in plain words what a file is, and offers its readings if the charset is in doubt.

import type { Detection, Reading } from "../package/types.js";
import { byId, callout, element, isolated } from "./dom.js";
import { hasRecords } from "./protocol.js";
import { FORMATS, charsetName, counted } from "./words.js";

function whatItIs(detection: Detection): string {
  const { container, dialect, records, charset, groups } = detection;
  const kind = FORMATS[dialect ?? container];
  const syntax = dialect && dialect !== container ? ` as ${FORMATS[container]}` : "";
  const content =
    hasRecords(detection) || records > 0
      ? `holds ${counted(records, `${kind} record`)}${syntax}`
      : `is ${kind}`;
  if (groups.length === 0) return `It ${content}.`;
  if (groups.every((group) => group.evidence === "ascii"))
    return `It ${content}, with nothing but unaccented letters and common signs.`;
  return `It ${content}${charset ? `, in the character set ${charsetName(charset)}` : ""}.`;
}

function remarks(detection: Detection): string[] {
  const found = [];
  const telling = detection.groups.filter((group) => group.evidence !== "ascii");
  for (const { charset, declared, count } of telling) {
    const subject = hasRecords(detection) ? counted(count, "record") : "The file";
    const isOne = count === 1;
    if (!charset) {
      found.push(
        hasRecords(detection)
          ? `For ${subject}, the character set is in doubt.`
          : "The character set is in doubt.",
      );
    } else if (declared && declared !== charset) {
      found.push(
        `${subject} ${isOne ? "says that it is" : "say that they are"} in ${charsetName(declared)}, but will be read as ${charsetName(charset)}, which fits the text.`,
      );
    }
  }
  if (detection.garbled > 0)
    found.push(
      `In ${counted(detection.garbled, hasRecords(detection) ? "record" : "line")}, an earlier program has garbled the text. “Mend garbled text” can undo that.`,
    );
  if (detection.unreadable > 0)
    found.push(`${counted(detection.unreadable, "record")} cannot be read, and will be set aside for you.`);
  return [...new Set(found)];
}

function choice(label: string, title: string, words: string): HTMLElement {
  const radio = element("input", "");
  Object.assign(radio, { type: "radio", name: "reading", value: label });
  return element("label", "reading", radio, title, isolated(words));
}

function choices(detection: Detection, readings: Reading[]): HTMLElement[] {
  const cards = readings.map(({ charset, words }) => choice(charset, charsetName(charset), words));
  if (!detection.charset || cards.length === 0) return cards;
  return [choice("", "Decide record by record", "Choosing another applies it to all records."), ...cards];
}

export function showFindings(detection: Detection): void {
  const notes = remarks(detection).map((remark) => callout("warn", remark));
  byId("findings").replaceChildren(element("p", "", whatItIs(detection)), ...notes);

  const doubtful = detection.groups.find((group) => !group.charset);
  const cards = choices(detection, doubtful?.readings ?? []);
  byId("readings").replaceChildren(...cards);
  byId("candidates").hidden = cards.length === 0;
}

export function showRefusal(reason: string): void {
  byId("findings").replaceChildren(callout("bad", reason));
  byId("candidates").hidden = true;
}
