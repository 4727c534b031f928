// The first view: from a file, through its review, to the downloads.
//
// Four workers serve it. The reader keeps the file open for the preview. The trier converts it again
// after each change, for the rows of the review. The prober finds the choices that cannot work. The
// bar's worker does what the person waits for.

import { Bar } from "./bar.js";
import { Decisions } from "./decisions.js";
import { announce, byId, callout, isolated, keepingFocus } from "./dom.js";
import { type Facts, cutOffNotes, showFindings, showRefusal } from "./findings.js";
import { acceptFiles, noteOnOpening, onPick } from "./opening.js";
import { Overrule } from "./overrule.js";
import { Preview } from "./preview.js";
import { type AccountJob, type Job, type Plan, type Ruling, type Trial, unitOf } from "./protocol.js";
import { Reader } from "./reader.js";
import { readingView } from "./record-view.js";
import { clearResult, showFailure, showResult } from "./result.js";
import { Review } from "./review.js";
import { Runner } from "./runner.js";
import { nameBeside, save } from "./saving.js";
import { annotateSettings, chosenOptions, furtherChoices, resetSettings } from "./settings.js";
import { counted, sentence, size } from "./words.js";

/** A browser keeps about 2 GB of results, and MARCXML is three times as long as its records. */
const MAX_FILE = 600e6;

/** How many milliseconds after the last decision the file is tried again. */
const DECIDING_PAUSE = 300;

interface Opened extends Facts {
  file: File;
  /** The conversion under the current options, without decisions. */
  plain?: Trial;
}

export class Converter {
  readonly #decisions = new Decisions();
  readonly #bar: Bar;
  readonly #reader: Reader;
  readonly #trier: Runner;
  readonly #prober: Runner;
  readonly #preview: Preview;
  readonly #review: Review;
  readonly #overrule: Overrule;
  #opened: Opened | undefined;
  /** The file that the decisions are about, also if it could not be opened. */
  #latest: File | undefined;
  #isTrying = false;
  #pause: ReturnType<typeof setTimeout> | undefined;

  constructor(module: WebAssembly.Module) {
    this.#bar = new Bar(module);
    this.#reader = new Reader(module);
    this.#trier = new Runner(module);
    this.#prober = new Runner(module);
    this.#preview = new Preview(this.#reader);
    this.#review = new Review(this.#decisions, {
      onDecision: () => this.#takeDecision(),
      titlesOf: async (records) => {
        const entries = await this.#reader.ask("entries", Float64Array.from(records));
        return (entries ?? []).map((entry) => entry?.title);
      },
      viewUnder: (record, ruling) => this.#viewUnder(record, ruling),
      onLook: (record) => {
        this.#preview.goTo(record);
        byId("preview").scrollIntoView();
        byId("record-title").focus();
      },
    });
    this.#overrule = new Overrule(this.#bar, {
      job: () => lenient(this.#job()),
      unit: () => this.#unit(),
      onChange: () => void this.#takeSource(),
    });
    this.#reader.onNews = (hasEnded) => void this.#takeNews(hasEnded);
    byId("limit").textContent = size(MAX_FILE);
    byId("settings").onchange = () => this.#takeOptions();
    byId("settings").onsubmit = (event) => event.preventDefault();
    byId("convert").onclick = () => void this.#convert();
    byId("save-worklist").onclick = () => void this.#saveWorkList();
    onPick("load-decisions", "decisions-file", (file) => void this.#loadDecisions(file));
    acceptFiles((file) => void this.#open(file));
    window.addEventListener("beforeunload", (event) => {
      if (this.#decisions.unsavedCount > 0) event.preventDefault();
    });
  }

  #job(): Job {
    if (!this.#opened) throw new Error("no file is open");
    const plan = { ...chosenOptions(), source: this.#overrule.source, decisions: this.#decisions.all() };
    return { file: this.#opened.file, plan };
  }

  #unit(): string {
    return this.#opened ? unitOf(this.#opened.description) : "record";
  }

  /** How a record would read with one more ruling. That is in UTF-8, where the target hides no letter. */
  async #viewUnder(number: number, ruling: Ruling): Promise<HTMLElement[]> {
    const { source, repair } = this.#job().plan;
    const others = this.#decisions.all().filter(({ key }) => key !== ruling.key);
    const record = await this.#reader.ask("record", {
      number,
      plan: { source, repair, decisions: [...others, ruling] },
    });
    return record ? readingView(record) : [];
  }

  /** Says whether the file may take the place of the last. A newer version of that keeps the decisions. */
  #handOver(file: File): boolean {
    const latest = this.#latest;
    const isNewer = latest?.name === file.name && latest.lastModified < file.lastModified;
    const unsaved = this.#decisions.unsavedCount;
    const question = `You have ${counted(unsaved, "decision")} that no saved work list has. Drop your work, and open this file?`;
    if (!isNewer && unsaved > 0 && !confirm(question)) return false;
    if (!isNewer) this.#decisions.clear();
    this.#latest = file;
    return true;
  }

  #close(): void {
    this.#opened = undefined;
    this.#stopTrying();
    this.#bar.cancel();
    this.#reader.close();
    keepingFocus(
      () => byId("pick"),
      () => {
        clearResult();
        this.#overrule.reset();
        this.#bar.say(undefined);
        byId("about").hidden = byId("workspace").hidden = true;
      },
    );
    noteOnOpening("");
    byId("review-note").replaceChildren();
  }

  async #open(file: File): Promise<void> {
    if (!this.#handOver(file)) return;
    this.#close();
    if (file.size === 0) return this.#refuse(file, "This file is empty.");
    if (file.size > MAX_FILE) {
      const limit = `This file is larger than the ${size(MAX_FILE)} that this page takes.`;
      return this.#refuse(file, `${limit} The bibcodec command has no such limit.`);
    }
    const opening = this.#reader.ask("open", { file });
    const outcome = await this.#bar.work("Reading the file", "survey", { file, plan: {} });
    const { isGzipped = false, isEmpty = false } = (outcome !== "cancelled" && (await opening)) || {};
    if (file !== this.#latest) return;
    if (outcome === "cancelled") {
      this.#reader.close();
      return noteOnOpening("Cancelled. The file was not opened.");
    }
    if (isEmpty) return this.#refuse(file, "This file is compressed with gzip, and is empty inside.");
    if ("error" in outcome)
      return this.#refuse(file, sentence(outcome.error.replace(/^(?=is |cannot )/, "this file ")));

    const description = outcome.answer;
    this.#opened = { file, isGzipped, description, garbled: description.garbled, dialects: {}, rows: [] };
    resetSettings(description);
    this.#preview.open(this.#unit());
    this.#review.open(this.#unit());
    this.#takeOptions();
    this.#introduce(file);
  }

  #introduce(file: File): void {
    byId("drop").classList.add("used");
    byId("about-title").replaceChildren(isolated(file.name), ` (${size(file.size)})`);
    byId("about").hidden = false;
    byId("overrule").hidden = byId("workspace").hidden = !this.#opened;
    byId("about-title").focus();
  }

  #refuse(file: File, reason: string): void {
    this.#reader.close();
    showRefusal(reason);
    this.#introduce(file);
  }

  /** What is garbled depends on the charset that the file is read in. */
  async #takeSource(): Promise<void> {
    const opened = this.#opened;
    this.#takeOptions();
    const job = { file: this.#job().file, plan: { source: this.#overrule.source } };
    const outcome = await this.#bar.work("Reading the file", "survey", job);
    if (!opened || outcome === "cancelled" || "error" in outcome) return;
    opened.garbled = outcome.answer.garbled;
    this.#describe();
  }

  #takeOptions(): void {
    if (!this.#opened) return;
    this.#opened.plain = undefined;
    this.#outdate();
    void annotateSettings(this.#prober, this.#opened.file, this.#opened.description);
    void this.#try();
  }

  #takeDecision(): void {
    this.#outdate();
    this.#pause = setTimeout(() => void this.#try(), DECIDING_PAUSE);
  }

  /** Drops all that was made under other options or decisions. */
  #outdate(): void {
    this.#stopTrying();
    this.#bar.cancel();
    this.#overrule.withdraw();
    clearResult();
    this.#isTrying = true;
    this.#describe();
  }

  #stopTrying(): void {
    clearTimeout(this.#pause);
    this.#trier.cancel();
  }

  /** Finds out what a conversion would do now, and shows that. */
  async #try(): Promise<void> {
    const opened = this.#opened;
    if (!opened) return;
    const { file, plan } = lenient(this.#job());
    const { decisions = [] } = plan;
    this.#preview.follow(plan);
    const plain = opened.plain ?? (await this.#trial({ file, plan: { ...plan, decisions: [] } }));
    if (!plain) return;
    opened.plain = plain;
    const trial = decisions.length > 0 ? await this.#trial({ file, plan }) : plain;
    if (!trial) return;

    this.#isTrying = false;
    opened.description = trial.description ?? opened.description;
    opened.rows = plain.rows;
    this.#overrule.offer(trial.readings ?? []);
    keepingFocus(
      () => byId("source"),
      () => (byId("workspace").hidden = trial.readings !== undefined),
    );
    this.#review.show(plain.rows, trial.rows, decisions);
    this.#preview.mark(trial.rows);
    this.#describe();
  }

  /** Gives nothing if it was overtaken, or has failed and said so. */
  async #trial(job: Job): Promise<Trial | undefined> {
    const outcome = await this.#trier.run("trial", job);
    if (outcome === "cancelled") return undefined;
    if ("answer" in outcome) return outcome.answer;
    this.#isTrying = false;
    this.#review.show([], [], []);
    this.#describe();
    byId("review-state").textContent = sentence(outcome.error);
    this.#bar.say(sentence(outcome.error));
    return undefined;
  }

  async #takeNews(hasEnded: boolean): Promise<void> {
    const opened = this.#opened;
    void this.#preview.refresh(hasEnded);
    if (!opened || this.#reader.shares.index !== undefined) return;
    if (hasEnded) this.#review.refresh();
    opened.dialects = (await this.#reader.ask("dialects", undefined)) ?? {};
    if (opened === this.#opened) showFindings(opened, this.#job().plan);
  }

  /** Brings the description, the state of the review and the bar up to date. */
  #describe(): void {
    if (!this.#opened) return;
    const { plain } = this.#opened;
    showFindings(this.#opened, this.#job().plan);
    byId("review").setAttribute("aria-busy", String(this.#isTrying));
    const unsaved = this.#decisions.unsavedCount;
    const unmatched = plain && !this.#isTrying ? this.#review.countUnmatched() : 0;
    const state = [
      plain ? this.#review.summary() : "Looking for losses, doubts and repairs…",
      plain?.unlisted
        ? `Only the work list and the report have ${plain.unlisted.toLocaleString("en")} more.`
        : "",
      unmatched > 0
        ? `${counted(unmatched, "decision is", "decisions are")} about nothing that is listed under these options.`
        : "",
      unsaved > 0 ? `${counted(unsaved, "decision is", "decisions are")} not saved.` : "",
    ];
    byId("review-state").textContent = state.filter(Boolean).join(" ");
    this.#bar.say(plain?.readings ? undefined : plain ? this.#review.outlook() : "Checking the file…");
  }

  async #convert(): Promise<void> {
    const job = this.#job();
    this.#overrule.withdraw();
    clearResult();
    const outcome = await this.#bar.work("Converting", "convert", job);
    if (job.file !== this.#opened?.file) return;
    if (outcome === "cancelled") {
      this.#bar.say("Cancelled. Nothing was converted.");
      return announce("Cancelled. Nothing was converted.");
    }
    if ("error" in outcome) return showFailure(outcome.error);
    showResult(outcome.answer, {
      ...job,
      unit: this.#unit(),
      choices: furtherChoices(),
      isGarbled: this.#opened.garbled > 0,
      mayBeCutOff: cutOffNotes(this.#opened.rows).length > 0,
      overruled: this.#overrule.sound,
      onReview: () => this.#review.start(),
      onAccount: (outputName) => void this.#saveAccount({ ...job, outputName, list: this.#decisions.list }),
    });
  }

  async #saveAccount(job: AccountJob): Promise<void> {
    const outcome = await this.#bar.work("Writing the account", "account", job);
    if (outcome === "cancelled") return announce("Cancelled.");
    if ("error" in outcome) byId("outcome").append(callout("bad", isolated(sentence(outcome.error))));
    else save(outcome.answer, nameBeside(job.file, "account", ".html"));
  }

  async #saveWorkList(): Promise<void> {
    const job = lenient(this.#job());
    const outcome = await this.#bar.work("Writing the work list", "workList", job);
    if (outcome === "cancelled") return noteOnReview("warn", "Cancelled. The work list was not saved.");
    if ("error" in outcome) return noteOnReview("bad", sentence(outcome.error));
    const list = new File([outcome.answer], nameBeside(job.file, "worklist", ".csv"), {
      type: outcome.answer.type,
    });
    save(list, list.name);
    // A decision that is made meanwhile cancels the work, so the list has them all.
    this.#decisions.markSaved(list);
    byId("review-note").replaceChildren();
    this.#describe();
  }

  async #loadDecisions(file: File): Promise<void> {
    const outcome = await this.#bar.work("Reading the decisions", "readDecisions", { file });
    if (outcome === "cancelled") return;
    if ("error" in outcome) return noteOnReview("bad", `No decision was loaded: ${outcome.error}.`);
    const { decisions, notes, copy } = outcome.answer;
    const contradicted = this.#decisions.countContradictions(decisions);
    const question = `This list differs from ${counted(contradicted, "decision")} made here. Take the list’s word?`;
    if (contradicted > 0 && !confirm(question)) return;
    this.#decisions.load(decisions, copy);
    this.#takeDecision();
    const remarks = notes.map(sentence);
    const loaded = `Loaded ${counted(decisions.length, "decision")}.`;
    noteOnReview(
      remarks.length > 0 || decisions.length === 0 ? "warn" : "good",
      [loaded, ...remarks].join(" "),
    );
  }
}

/** The same job, but going on where the conversion is to stop, so that a review has all the problems. */
function lenient({ file, plan }: Job): Job {
  const goesOn = ([name, value]: [string, unknown]): boolean => name !== "strict" && value !== "stop";
  return { file, plan: Object.fromEntries(Object.entries(plan).filter(goesOn)) as Plan };
}

function noteOnReview(tone: "good" | "warn" | "bad", text: string): void {
  byId("review-note").replaceChildren(callout(tone, isolated(text)));
}
