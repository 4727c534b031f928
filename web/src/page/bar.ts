// The bar at the foot of the view: what is open, the button that converts, and the work under way.

import { announce, byId, keepingFocus } from "./dom.js";
import type { Asked, Task } from "./protocol.js";
import { type Outcome, Runner } from "./runner.js";

export class Bar {
  readonly #runner: Runner;
  #tasks = 0;
  /** What had the focus when the work started. */
  #starter: Element | null = null;

  constructor(module: WebAssembly.Module) {
    this.#runner = new Runner(module, (share) => (byId<HTMLProgressElement>("progress").value = share));
    byId("cancel").onclick = () => this.cancel();
  }

  /** With `undefined`, there is nothing to convert. */
  say(outlook: string | undefined): void {
    byId("outlook").textContent = outlook ?? "";
    byId("convert").hidden = outlook === undefined;
    byId("bar").hidden = outlook === undefined && byId("working").hidden;
  }

  cancel(): void {
    this.#runner.cancel();
  }

  /** Runs a task behind the progress bar, in the place of any other. */
  async work<K extends Task>(title: string, task: K, asked: Asked<K>): Promise<Outcome<K>> {
    const number = ++this.#tasks;
    this.cancel();
    if (byId("working").hidden) this.#starter = document.activeElement;
    byId("working-title").textContent = title;
    byId<HTMLProgressElement>("progress").value = 0;
    this.#setWorking(true, () => byId("cancel"));
    announce(title);
    const outcome = await this.#runner.run(task, asked);
    if (number !== this.#tasks) return "cancelled";
    // That frees the worker's memory, and its hold on the result.
    this.cancel();
    const isUsable = this.#starter instanceof HTMLElement && this.#starter.offsetParent !== null;
    this.#setWorking(false, () => (isUsable ? (this.#starter as HTMLElement) : byId("pick")));
    return outcome;
  }

  #setWorking(isWorking: boolean, heir: () => HTMLElement): void {
    keepingFocus(heir, () => {
      byId("working").hidden = !isWorking;
      byId("outlook").hidden = isWorking;
      byId<HTMLButtonElement>("convert").disabled = isWorking;
      byId("bar").hidden = !isWorking && byId("convert").hidden;
    });
  }
}
