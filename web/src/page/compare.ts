// The view that compares two files: choosing them, and running the comparison.

import { fromBase64 } from "../package/arguments.js";
import { convert } from "../package/files.js";
import { clearComparison, showComparison, showNotCompared, showRefusal } from "./compare-result.js";
import { type Chosen, SIDES, type Side } from "./compare-types.js";
import { byId, element, isolated } from "./dom.js";
import { Runner } from "./runner.js";
import { size } from "./words.js";

export class Comparer {
  readonly #runner: Runner;
  readonly #files: Partial<Record<Side, File>> = {};
  readonly #repair = byId<HTMLInputElement>("compare-repair");
  readonly #start = byId<HTMLButtonElement>("compare-start");
  #decisions: File | undefined;

  constructor(module: WebAssembly.Module) {
    this.#runner = new Runner(
      module,
      (share) => (byId<HTMLProgressElement>("compare-progress").value = share),
    );
    for (const side of SIDES) {
      byId(`compare-${side}-pick`).onclick = picker(`compare-${side}-file`, (file) =>
        this.#choose(side, file),
      );
      sourceOf(side).onchange = () => this.#reset();
    }
    const decideWith = (file?: File): void => {
      this.#decisions = file;
      this.#reset();
    };
    const pickDecisions = picker("compare-decisions-file", decideWith);
    byId("compare-decisions-pick").onclick = () => (this.#decisions ? decideWith() : pickDecisions());
    this.#repair.onchange = () => this.#reset();
    byId("compare-form").onsubmit = (event) => {
      event.preventDefault();
      void this.#compare();
    };
    byId("compare-swap").onclick = () => this.#swap();
    byId("compare-sample").onclick = () => this.#trySample();
    byId("compare-cancel").onclick = () => this.#reset("Cancelled. Nothing was compared.");
    // Before the converter, which takes a drop anywhere.
    document.addEventListener("drop", (event) => this.#takeDrop(event), { capture: true });
    this.#reset();
  }

  /** The options for one file are not kept for the next. */
  #choose(side: Side, file: File | undefined): void {
    this.#files[side] = file;
    sourceOf(side).value = "";
    if (side === "old") {
      this.#repair.checked = false;
      this.#decisions = undefined;
    }
    this.#reset();
  }

  #swap(): void {
    const before = SIDES.map((side) => ({ file: this.#files[side], source: sourceOf(side).value }));
    for (const side of SIDES) {
      const other = before.pop();
      this.#choose(side, other?.file);
      sourceOf(side).value = other?.source ?? "";
    }
  }

  /** The sample, and what is left of it in ASCII. */
  #trySample(): void {
    const sample = fromBase64(SAMPLE_BASE64);
    const { output } = convert(sample, { target: "ascii", onUnmappable: "substitute", strict: false });
    this.#choose("old", new File([sample], "catalogue.mrc"));
    this.#choose("new", new File([output.slice()], "catalogue-from-vendor.mrc"));
    void this.#compare();
  }

  #takeDrop(event: DragEvent): void {
    const { dataTransfer, target } = event;
    if (byId("compare-view").hidden || !dataTransfer?.files.length) return;
    event.preventDefault();
    const { files, items } = dataTransfer;
    if (Array.from(items).some((item) => item.webkitGetAsEntry()?.isDirectory))
      return say("That is a folder. Open it, and drop the files that you want to compare.");
    if (files.length > SIDES.length) return say(`Those are ${files.length} files. Drop one or two.`);
    if (files.length === SIDES.length)
      return SIDES.forEach((side, index) => this.#choose(side, files[index]));
    const aimedAt = SIDES.find((side) => target instanceof Node && byId(`compare-${side}`).contains(target));
    this.#choose(aimedAt ?? (this.#files.old ? "new" : "old"), files[0]);
  }

  /** Ends the work and drops its result, which would no longer be that of what the form shows. */
  #reset(message?: string): void {
    this.#runner.cancel();
    clearComparison();
    for (const side of SIDES) {
      const file = this.#files[side];
      const name = file
        ? [element("strong", "", isolated(file.name)), element("small", "", size(file.size))]
        : ["Drop it here"];
      byId(`compare-${side}-name`).replaceChildren(...name);
      byId(`compare-${side}`).classList.toggle("filled", file !== undefined);
    }
    byId("compare-decisions-pick").textContent = this.#decisions ? "Remove decisions" : "Load decisions";
    byId("compare-decisions-name").replaceChildren(
      this.#decisions ? isolated(this.#decisions.name) : "If it was converted with a work list.",
    );
    const missing = SIDES.filter((side) => !this.#files[side]);
    const hint = missing.length === 1 ? `Choose the ${missing[0]} file too.` : "Choose two files to compare.";
    say(message ?? (missing.length > 0 ? hint : ""));
    byId("compare-swap").hidden = missing.length === SIDES.length;
    this.#showWorking(false);
  }

  /** The focus goes along from one button to the other, since neither can keep it. */
  #showWorking(isWorking: boolean): void {
    const cancel = byId("compare-cancel");
    const hadFocus = document.activeElement === (isWorking ? this.#start : cancel);
    this.#start.disabled = isWorking || !this.#files.old || !this.#files.new;
    byId<HTMLProgressElement>("compare-progress").value = 0;
    byId("compare-working").hidden = !isWorking;
    if (hadFocus) (isWorking ? cancel : this.#start).focus();
  }

  #chosen(side: Side): Chosen | undefined {
    const file = this.#files[side];
    const source = sourceOf(side).value || undefined;
    if (side === "new") return file && { file, options: { source } };
    return file && { file, options: { source, repair: this.#repair.checked }, decisions: this.#decisions };
  }

  async #compare(): Promise<void> {
    const old = this.#chosen("old");
    const converted = this.#chosen("new");
    if (!old || !converted) return;
    const chosen = { old, new: converted };
    this.#reset("Comparing…");
    this.#showWorking(true);
    const outcome = await this.#runner.run("compare", chosen);
    if (outcome === "cancelled") return;
    // This also frees the worker's memory.
    this.#reset();
    if ("error" in outcome) return showNotCompared(outcome.error);
    if ("totals" in outcome.answer) return showComparison(outcome.answer, chosen);
    showRefusal(outcome.answer, chosen, (side, charset) => {
      sourceOf(side).value = charset;
      this.#start.focus();
      void this.#compare();
    });
  }
}

/** Returns what opens the browser's dialogue for this input. */
function picker(id: string, take: (file: File) => void): () => void {
  const input = byId<HTMLInputElement>(id);
  input.onchange = () => {
    if (input.files?.[0]) take(input.files[0]);
    // So that the same file can be picked again.
    input.value = "";
  };
  return () => input.click();
}

function sourceOf(side: Side): HTMLSelectElement {
  return byId(`compare-${side}-source`);
}

function say(text: string): void {
  byId("compare-status").textContent = text;
}
