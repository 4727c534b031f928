// Shows the outcome of a comparison: the verdict, the totals and the downloads.

import { differenceList } from "./compare-list.js";
import {
  type Chosen,
  type Compared,
  type FileRead,
  type Refusal,
  SIDES,
  type Side,
} from "./compare-types.js";
import { byId, callout, element, isolated, presentResult } from "./dom.js";
import { nameBeside } from "./saving.js";
import { charsetName, counted, formatName, listed, sentence, size } from "./words.js";

export function clearComparison(): void {
  const result = byId("compare-result");
  if (result.contains(document.activeElement)) byId("compare-old-pick").focus();
  for (const link of result.querySelectorAll("a")) URL.revokeObjectURL(link.href);
  byId("compare-outcome").replaceChildren();
  result.hidden = true;
}

function show(title: string, ...parts: HTMLElement[]): void {
  presentResult("compare-", title, parts);
}

export function showNotCompared(reason: string): void {
  show("Not compared", callout("bad", isolated(sentence(reason))));
}

/** `readAs` is told which reading of a doubtful file is right. */
export function showRefusal(
  { side, message, readings }: Refusal,
  chosen: Record<Side, Chosen>,
  readAs: (side: Side, charset: string) => void,
): void {
  if (!side) return showNotCompared(message);
  const subject = [`The ${side} file, `, isolated(chosen[side].file.name), ", "];
  if (!readings) {
    const reason = message.replace(/^(?!is |cannot )/, "could not be read: ");
    return show("Not compared", callout("bad", ...subject, isolated(`${reason}.`)));
  }
  const choices = readings.map(({ charset, words }) => {
    const button = element("button", "", isolated(words), element("small", "", charsetName(charset)));
    button.onclick = () => readAs(side, charset);
    return button;
  });
  const advice =
    choices.length > 0 ? "Choose the reading that is right, or name it above." : "Name it above.";
  show(
    "Not compared yet",
    callout("warn", ...subject, `does not show its character set. ${advice}`),
    element("div", "compare-readings", ...choices),
  );
}

export function showComparison(compared: Compared, chosen: Record<Side, Chosen>): void {
  const { totals, differences } = compared;
  const unit = SIDES.some((side) => unitOf(totals[side]) === "record") ? "record" : "line";
  const files = SIDES.map((side) => fileLine(side, chosen[side], totals[side]));
  const parts = [
    verdict(compared, unit),
    element("dl", "compare-files", ...files),
    counts(compared, unit),
    ...totals.notes.map((note) => noteView(note, chosen.old.decisions)),
    downloads(compared, chosen.new.file),
  ];
  if (totals.differences === 0) return show("No differences", ...parts);
  show(counted(totals.differences, "difference"), ...parts, differenceList(differences, totals.byKind, unit));
}

function unitOf({ format, syntax }: FileRead): "record" | "line" {
  return syntax === null && (format === "text" || format === "xml") ? "line" : "record";
}

function verdict({ totals }: Compared, unit: string): HTMLElement {
  if (totals.differences === 0 && totals.recordsEqual === 0)
    return callout("warn", "Both files are empty, so there was nothing to compare.");
  if (totals.differences === 0)
    return callout("good", `The conversion is faithful: each ${unit} has the same text in both files.`);
  if (totals.recordsChanged + totals.recordsMissing + totals.recordsAdded === 0)
    return callout("warn", "What could be read is the same, but nothing is proved of the places below.");
  return callout("warn", "The new file does not say the same as the old one.");
}

/** A note on the list of decisions starts with that file's name. */
function noteView(note: string, list: File | undefined): HTMLElement {
  if (list && note.startsWith(`${list.name}:`)) return callout("warn", isolated(`${note}.`));
  return element("p", "quiet", sentence(note));
}

function fileLine(side: Side, { file, options, decisions }: Chosen, read: FileRead): HTMLElement {
  const facts = [
    counted(read.records, unitOf(read)),
    read.records > 0 && formatName(read.format),
    read.records > 0 && listed(read.charsets.map(charsetName)),
    options.repair && "mended first",
    decisions && "with its decisions",
  ];
  const name = element("strong", "", isolated(file.name));
  const description = element("dd", "", name, ` · ${facts.filter(Boolean).join(" · ")}`);
  return element("div", "", element("dt", "", side === "old" ? "Old" : "New"), description);
}

function counts({ totals }: Compared, unit: string): HTMLElement {
  const named = {
    Equal: totals.recordsEqual,
    Changed: totals.recordsChanged,
    Missing: totals.recordsMissing,
    Added: totals.recordsAdded,
    ...(totals.recordsUnread > 0 && { Unreadable: totals.recordsUnread }),
  };
  const entries = Object.entries(named).map(([name, count]) =>
    element("div", "", element("dt", "", `${name} ${unit}s`), element("dd", "", count.toLocaleString("en"))),
  );
  return element("dl", "totals", ...entries);
}

function downloads({ totals, workList, account }: Compared, converted: File): HTMLElement {
  const link = (id: string, title: string, blob: Blob, role: string, extension: string): HTMLElement =>
    Object.assign(element("a", "button", `${title} (${size(blob.size)})`), {
      id,
      href: URL.createObjectURL(blob),
      download: nameBeside(converted, role, extension),
    });
  const links = [link("compare-account", "Save the account", account, "comparison", ".html")];
  if (totals.differences > 0)
    links.unshift(link("compare-work-list", "Save the work list", workList, "differences", ".csv"));
  return element("p", "buttons", ...links);
}
