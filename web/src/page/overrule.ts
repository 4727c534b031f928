// Forcing one charset on the whole file. The person hears first what that would change.

import type { Reading } from "../package/types.js";
import type { Bar } from "./bar.js";
import { button, byId, callout, element, isolated, keepingFocus } from "./dom.js";
import type { Differences, Job } from "./protocol.js";
import { contrasted } from "./record-view.js";
import { readingButtons } from "./review-item.js";
import { charsetName, counted, sentence } from "./words.js";

interface Owner {
  job(): Job;
  unit(): string;
  onChange(): void;
}

export class Overrule {
  readonly #select = byId<HTMLSelectElement>("source");
  /** The label of the charset in force, if there is one. */
  source: string | undefined;
  /** How many sound records that changes. */
  sound = 0;

  constructor(
    private readonly bar: Bar,
    private readonly owner: Owner,
  ) {
    this.#select.onchange = () => void this.#propose(this.#select.value);
  }

  reset(): void {
    this.source = undefined;
    this.sound = 0;
    this.withdraw();
    this.offer([]);
  }

  /** Offers the readings of a file whose charset cannot be told. Nothing in it is sound yet. */
  offer(readings: Reading[]): void {
    const choose = (label: string): void => this.#apply(label, 0);
    keepingFocus(
      () => this.#select,
      () => {
        byId("readings").replaceChildren(...readingButtons({ readings }, choose));
        byId("candidates").hidden = readings.length === 0;
      },
    );
  }

  async #propose(label: string): Promise<void> {
    if (!label) return this.#apply(undefined, 0);
    this.#say();
    const { file, plan } = this.owner.job();
    const asked = { file, plan: { ...plan, source: undefined }, other: { ...plan, source: label } };
    const outcome = await this.bar.work("Counting what would change", "differences", asked);
    if (this.#select.value !== label) return;
    if (outcome === "cancelled") return this.withdraw();
    if ("error" in outcome) {
      this.withdraw();
      return this.#say(callout("bad", isolated(sentence(outcome.error))));
    }
    const { sound } = outcome.answer;
    const confirm = button("", `Read all as ${charsetName(label)}`, () => this.#apply(label, sound));
    confirm.id = "confirm-source";
    const refuse = button("", "Leave it as it is", () => this.withdraw());
    this.#say(...this.#effect(outcome.answer), element("p", "buttons", confirm, refuse));
  }

  #effect({ changed, sound, example }: Differences): HTMLElement[] {
    const unit = this.owner.unit();
    const others = changed > sound ? `, and ${counted(changed - sound, unit)} with a loss or a doubt` : "";
    if (changed === 0) return [callout("good", `This would change no ${unit}.`)];
    const words = `This would change ${counted(sound, `sound ${unit}`)}${others}.`;
    if (!example) return [callout(sound > 0 ? "warn" : "good", words)];
    const before = withCodes(example.before);
    const after = withCodes(example.after);
    const texts = element(
      "dl",
      "texts",
      element("dt", "", "Now"),
      element("dd", "", contrasted(before, after, "changed")),
      element("dt", "", "Then"),
      element("dd", "", contrasted(after, before, "lost")),
    );
    return [callout("warn", `${words} Here is ${unit} ${example.record.toLocaleString("en")}:`), texts];
  }

  #apply(label: string | undefined, sound: number): void {
    this.source = label;
    this.sound = sound;
    this.withdraw();
    this.owner.onChange();
  }

  /** Shows what is in force, and no proposal. */
  withdraw(): void {
    this.#select.value = this.source ?? "";
    this.#say();
  }

  #say(...parts: HTMLElement[]): void {
    keepingFocus(
      () => this.#select,
      () => byId("overrule-effect").replaceChildren(...parts),
    );
  }
}

/** A field's data, with `$a` in the place of a subfield's delimiter and code. */
function withCodes(data: string): string {
  const [start = "", ...subfields] = data.split("\x1F");
  return [start, ...subfields.map((each) => `$${each.charAt(0)} ${each.slice(1)}`)].join(" ").trim();
}
