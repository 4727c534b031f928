// Shows what a conversion did: the totals, the downloads and the problems.

import type { FileOptions, Problem, Summary } from "../package/types.js";
import { byId, callout, element, isolated } from "./dom.js";
import type { Converted } from "./protocol.js";
import { EXTENSIONS, counted, sentence, size } from "./words.js";

export interface Run {
  file: File;
  options: FileOptions;
  /** Whether problems are found by their record, and not by their line. */
  hasRecords: boolean;
  goTo(number: number, tag: string | null): void;
}

export function clearResult(): void {
  for (const link of byId("outcome").querySelectorAll("a")) URL.revokeObjectURL(link.href);
  byId("outcome").replaceChildren();
  byId("result").hidden = true;
}

function show(title: string, ...parts: HTMLElement[]): void {
  byId("result-title").textContent = title;
  byId("outcome").replaceChildren(...parts);
  byId("result").hidden = false;
  byId("result-title").focus({ preventScroll: true });
  byId("result").scrollIntoView({ block: "nearest" });
}

export function showFailure(reason: string, ...parts: HTMLElement[]): void {
  show("Not converted", callout("bad", isolated(sentence(reason))), ...parts);
}

export function showResult(converted: Converted, run: Run): void {
  const { summary, error = "" } = converted;
  const rest = [downloads(converted, run), ...problemList(converted, run)];
  if (!summary) return showFailure(error, ...rest);
  const verdict =
    summary.losses === 0
      ? callout("good", "Nothing was lost.")
      : callout(
          "warn",
          `Something was lost in ${counted(summary.losses, "place")}. Look at the list below before you use the file.`,
        );
  show(summary.losses === 0 ? "Converted" : "Converted, with losses", verdict, totals(summary), ...rest);
}

function totals(summary: Summary): HTMLElement {
  const ofRecords = {
    "Records read": summary.recordsRead,
    Written: summary.recordsWritten,
    Rejected: summary.recordsRejected,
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

function download(id: string, title: string, blob: Blob, name: string): HTMLElement {
  const link = element("a", id === "output" ? "button primary" : "button", `${title} (${size(blob.size)})`);
  return Object.assign(link, { id: `download-${id}`, href: URL.createObjectURL(blob), download: name });
}

function downloads({ summary, output, report, rejects }: Converted, { file, options }: Run): HTMLElement {
  const [, stem = "", extension = ""] = file.name.replace(/\.gz$/i, "").match(/^(.*?)(\.[^.]*)?$/s) ?? [];
  const outputName = `${stem}-${options.target}${options.toFormat ? EXTENSIONS[options.toFormat] : extension}`;
  const links = [
    summary && download("output", "Save the converted file", output, outputName),
    report.size > 0 && download("report", "Save the report", report, `${stem}-report.jsonl`),
    rejects.size > 0 &&
      download("rejects", "Save the rejected records", rejects, `${stem}-rejects${extension}`),
  ];
  return element("p", "buttons", ...links.filter((link) => link instanceof HTMLElement));
}

function problemList({ problems, summary }: Converted, run: Run): HTMLElement[] {
  if (problems.length === 0) return [];
  const parts: HTMLElement[] = [
    element("h3", "", "Losses and notes"),
    element("ul", "problems", ...problems.map((problem) => problemItem(problem, run))),
  ];
  const unlisted = summary ? summary.losses + summary.notes - problems.length : 0;
  if (unlisted > 0)
    parts.push(element("p", "quiet", `The report has ${unlisted.toLocaleString("en")} more.`));
  return parts;
}

/** The library's words, except where those name a flag of the command. */
function description({ kind, before = "", after = "", message, context }: Problem): (Node | string)[] {
  if (kind === "mended") return ["Mended “", isolated(before), "” to “", isolated(after), "”."];
  if (kind === "garbled")
    return [
      "“",
      isolated(before),
      "” looks garbled. “Mend garbled text” would make it “",
      isolated(after),
      "”.",
    ];
  const around = context ? [element("br", ""), element("small", "", isolated(context))] : [];
  return [isolated(sentence(message)), ...around];
}

function problemItem(problem: Problem, run: Run): HTMLElement {
  const badge = problem.loss ? element("span", "badge bad", "Loss") : element("span", "badge good", "Note");
  const item = element("li", "", badge, element("span", "", ...description(problem)));
  const number = run.hasRecords ? problem.record : problem.line;
  if (number !== null) {
    const field = problem.tag ? [", ", isolated(problem.tag)] : [];
    const button = element(
      "button",
      "",
      `${run.hasRecords ? "Record" : "Line"} ${number.toLocaleString("en")}`,
      ...field,
    );
    button.onclick = () => run.goTo(number, problem.tag);
    item.append(button);
  }
  return item;
}
