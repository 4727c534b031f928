// The first view: from a file to its downloads.

import { fromBase64 } from "../package/arguments.js";
import type { Detection, FileOptions } from "../package/types.js";
import { announce, byId, isolated } from "./dom.js";
import { showFindings, showRefusal } from "./findings.js";
import { Preview } from "./preview.js";
import { type Asked, type Task, hasRecords } from "./protocol.js";
import { clearResult, showFailure, showResult } from "./result.js";
import { type Outcome, Runner } from "./runner.js";
import { size } from "./words.js";

/** A browser keeps about 2 GB of results, and MARCXML is three times as long as its records. */
const MAX_FILE = 600e6;

export class Converter {
  readonly #runner: Runner;
  readonly #preview: Preview;
  readonly #form = byId<HTMLFormElement>("settings");
  #current: { file: File; detection: Detection } | undefined;
  #taskCount = 0;

  constructor(module: WebAssembly.Module) {
    this.#runner = new Runner(module, (share) => (byId<HTMLProgressElement>("progress").value = share));
    this.#preview = new Preview(module);
    byId("limit").textContent = size(MAX_FILE);
    byId("cancel").onclick = () => this.#runner.cancel();
    byId("readings").onchange = (event) => {
      byId<HTMLSelectElement>("source").value = (event.target as HTMLInputElement).value;
      this.#applyOptions();
    };
    this.#form.onchange = () => this.#applyOptions();
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      void this.#convert();
    };
    acceptFiles((file) => void this.#open(file));
  }

  async #open(file: File): Promise<void> {
    this.#runner.cancel();
    this.#current = undefined;
    clearResult();
    byId("about").hidden = byId("workspace").hidden = true;
    byId<HTMLSelectElement>("source").value = "";
    const outcome =
      file.size > MAX_FILE
        ? {
            error: `is larger than the ${size(MAX_FILE)} that this page takes; the bibcodec command has no such limit`,
          }
        : await this.#work("Reading the file", "detect", { file });
    if (outcome === "cancelled") return byId("pick").focus();

    byId("drop").classList.add("used");
    byId("about-title").replaceChildren(isolated(file.name), ` (${size(file.size)})`);
    byId("about").hidden = false;
    if ("error" in outcome) {
      showRefusal(`This file ${outcome.error.replace(/^(?!is |cannot )/, "could not be read: ")}.`);
    } else {
      this.#current = { file, detection: outcome.answer };
      showFindings(outcome.answer);
      byId<HTMLSelectElement>("toFormat").disabled = !outcome.answer.syntax;
      byId("workspace").hidden = false;
      this.#applyOptions();
    }
    byId("about-title").focus();
  }

  /** The names in the form are the options. An empty value leaves the default. */
  #options(): FileOptions {
    const given = [...new FormData(this.#form)].filter(([, value]) => value !== "");
    return Object.fromEntries(given.map(([name, value]) => [name, value === "on" || value]));
  }

  #applyOptions(): void {
    if (!this.#current) return;
    const { detection } = this.#current;
    const options = this.#options();
    this.#runner.cancel();
    clearResult();
    const needsChoice = !detection.charset && detection.groups.length > 0 && !options.source;
    byId<HTMLButtonElement>("convert").disabled = needsChoice;
    for (const radio of byId("readings").querySelectorAll("input"))
      radio.checked = radio.value === (options.source ?? "");
    void this.#preview.show({ ...this.#current, options });
  }

  async #convert(): Promise<void> {
    if (!this.#current) return;
    const { file, detection } = this.#current;
    const options = this.#options();
    clearResult();
    const outcome = await this.#work("Converting", "convert", { file, options });
    if (outcome === "cancelled") return announce("Cancelled. Nothing was saved.");
    if ("error" in outcome) return showFailure(outcome.error);
    const goTo = (number: number, tag: string | null): void => {
      byId("preview-title").focus();
      void this.#preview.goTo(number, tag);
    };
    showResult(outcome.answer, { file, options, hasRecords: hasRecords(detection), goTo });
  }

  /** Runs a task behind the progress bar. */
  async #work<K extends Task>(title: string, task: K, asked: Asked<K>): Promise<Outcome<K>> {
    const number = ++this.#taskCount;
    byId("working-title").textContent = title;
    byId<HTMLProgressElement>("progress").value = 0;
    byId("working").hidden = false;
    announce(title);
    const outcome = await this.#runner.run(task, asked);
    if (number === this.#taskCount) {
      if (document.activeElement === byId("cancel")) byId("convert").focus();
      byId("working").hidden = true;
    }
    return outcome;
  }
}

/** Hands over each file that is picked, or dropped anywhere on the page, and the sample. */
function acceptFiles(open: (file: File) => void): void {
  const input = byId<HTMLInputElement>("file");
  byId("pick").onclick = () => input.click();
  byId("sample").onclick = () => open(new File([fromBase64(SAMPLE_BASE64)], "catalogue.mrc"));
  input.onchange = () => {
    if (input.files?.[0]) open(input.files[0]);
    // So that the same file can be picked again.
    input.value = "";
  };
  document.ondragleave = () => byId("drop").classList.remove("over");
  document.ondragover = (event) => {
    event.preventDefault();
    byId("drop").classList.add("over");
  };
  document.ondrop = (event) => {
    byId("drop").classList.remove("over");
    // Another view has taken it.
    if (event.defaultPrevented) return;
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    location.hash = "converter";
    open(file);
  };
}
