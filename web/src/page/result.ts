// Shows what a conversion did: what it was asked, its verdict, the totals and the downloads.

import type { Summary } from "../package/types.js";
import { type Child, button, byId, callout, element, isolated, keepingFocus, presentResult } from "./dom.js";
import { charsetCounts, kindOfFile } from "./findings.js";
import { type Converted, type Description, type Job, type Ruling, isReading, unitOf } from "./protocol.js";
import { nameBeside, outputName } from "./saving.js";
import { capital, charsetName, counted, formatName, listed, sentence, size } from "./words.js";

export interface Run extends Job {
  unit: string;
  /** The further options, in words. */
  choices: string[];
  /** Whether the file has text that a repair would change. */
  isGarbled: boolean;
  mayBeCutOff: boolean;
  /** How many sound records the charset that was forced on the file changes. */
  overruled: number;
  onReview(): void;
  onAccount(outputName: string): void;
}

/** Frees the files of the result. */
export function clearResult(): void {
  keepingFocus(
    () => byId("about-title"),
    () => {
      for (const link of byId("outcome").querySelectorAll("a")) URL.revokeObjectURL(link.href);
      byId("outcome").replaceChildren();
      byId("result").hidden = true;
    },
  );
}

function show(title: string, ...parts: HTMLElement[]): void {
  presentResult("", title, parts);
}

export function showFailure(reason: string): void {
  show("Not converted", callout("bad", isolated(sentence(reason))));
}

export function showResult(converted: Converted, run: Run): void {
  const { summary, description, stop } = converted;
  const review = button("", "Review", run.onReview);
  if (!summary || !description) {
    const place = stop?.record ? `${capital(run.unit)} ${stop.record.toLocaleString("en")}: ` : "";
    const reason = callout("bad", place, isolated(stop?.problem ?? ""));
    return show("Not converted", reason, element("p", "buttons", review), ...report(converted, run));
  }
  const name = outputName(run, description);
  const hasRecords = unitOf(description) === "record" && description.container !== "gedcom";
  const hasOutput = hasRecords ? summary.recordsWritten > 0 : converted.output.size > 0;
  const cautions = cautionsOf(converted, summary, run);
  const account = button("", "Save the account", () => run.onAccount(name));
  account.id = "download-account";
  const buttons = [
    hasOutput && download("output", "button primary", "Save the converted file", converted.output, name),
    converted.rejects.size > 0 &&
      download(
        "rejects",
        "button",
        "Save what was left out",
        converted.rejects,
        nameBeside(run.file, "rejects"),
      ),
    account,
    summary.losses > 0 && review,
  ];
  let title = summary.losses > 0 ? "Converted, with losses" : "Converted";
  let verdict = cautions.length > 0 ? element("ul", "callout warn", ...cautions) : allClear(run);
  if (!hasOutput) {
    title = "Not converted";
    verdict = callout("bad", `No ${run.unit} could be written, so there is no file to save.`);
  }
  const links = element("p", "buttons", ...buttons.filter((each) => each instanceof HTMLElement));
  const parts = [verdict, totals(summary), recipe(description, run, hasOutput ? name : ""), links];
  show(title, ...parts, ...report(converted, run));
}

function allClear({ plan }: Run): HTMLElement {
  const accepts = ({ decision, correction }: Ruling): boolean =>
    isReading(decision) ? typeof correction === "string" : Boolean(decision);
  const hasAccepted = plan.decisions?.some(accepts);
  return callout(
    "good",
    hasAccepted ? "Nothing was lost, beyond what you have accepted." : "Nothing was lost.",
  );
}

/** All that keeps the result from being green. */
function cautionsOf({ leavesGarbledText }: Converted, summary: Summary, run: Run): HTMLElement[] {
  const { plan, overruled, unit } = run;
  const isGarbled = leavesGarbledText || (run.isGarbled && !plan.repair);
  const cautions = [
    summary.losses > 0 &&
      `Something was lost or is in doubt in ${counted(summary.losses, "place")}. Review it before you use the file.`,
    summary.recordsRejected > 0 && `Left out: ${counted(summary.recordsRejected, "record")}.`,
    isGarbled && `Some text is still garbled.${plan.repair ? "" : " “Mend garbled text” may undo that."}`,
    run.mayBeCutOff && "The file that you chose may be cut off.",
    plan.nonSort === "drop" && "Any words that do not sort were removed, as you chose.",
    overruled > 0 && `The character set that you chose has changed ${counted(overruled, `sound ${unit}`)}.`,
  ];
  return cautions.filter((each) => each !== false).map((each) => element("li", "", each));
}

function totals(summary: Summary): HTMLElement {
  const ofRecords = {
    "Records read": summary.recordsRead,
    Written: summary.recordsWritten,
    "Left out": summary.recordsRejected,
  };
  const counts = {
    ...(summary.recordsRead > 0 && ofRecords),
    ...(summary.recordsGarbled > 0 && { Mended: summary.recordsGarbled }),
    Losses: summary.losses,
    Notes: summary.notes,
  };
  const entries = Object.entries(counts).map(([name, count]) =>
    element("div", "", element("dt", "", name), element("dd", "", count.toLocaleString("en"))),
  );
  return element("dl", "totals", ...entries);
}

/** What went in, what came out, and how. */
function recipe(description: Description, { file, plan, choices }: Run, name: string): HTMLElement {
  const sources = charsetCounts(description).map(([label]) => charsetName(label));
  const source = sources.length > 0 ? ` in ${listed(sources)}` : "";
  const kind = plan.toFormat ? formatName(plan.toFormat) : kindOfFile(description);
  const options = [
    ...(typeof plan.source === "string" ? [`Read as ${charsetName(plan.source)}`] : []),
    ...(plan.repair ? ["Mend garbled text"] : []),
    ...choices,
    ...(plan.decisions?.length ? [counted(plan.decisions.length, "decision")] : []),
  ];
  const line = (term: string, ...text: Child[]): HTMLElement[] => [
    element("dt", "", term),
    element("dd", "", ...text),
  ];
  return element(
    "dl",
    "texts",
    ...line("From", isolated(file.name), `: ${kindOfFile(description)}${source}`),
    ...(name ? line("To", isolated(name), `: ${kind} in ${charsetName(plan.target ?? "")}`) : []),
    ...line("Options", options.join("; ") || "The usual ones"),
  );
}

function download(id: string, className: string, title: string, blob: Blob, name: string): HTMLElement {
  const link = element("a", className, `${title} (${size(blob.size)})`);
  return Object.assign(link, { id: `download-${id}`, href: URL.createObjectURL(blob), download: name });
}

function report({ report }: Converted, { file }: Run): HTMLElement[] {
  if (report.size === 0) return [];
  const link = download(
    "report",
    "",
    "save the report as JSON",
    report,
    nameBeside(file, "report", ".jsonl"),
  );
  return [element("p", "quiet small", "For programs: ", link, ".")];
}
