// Keeps the threads of many streams from taking their memory all at once.
//
// Only a few threads are at work, and further streams wait for their turn. A fixed limit would not do:
// a caller who reads many streams in step, or whose sources are slow, would wait for ever. So while a
// stream waits, the threads are looked at now and then, and one that has hardly worked does not count.

const MAX_BUSY = 6;

/** Milliseconds between two looks. */
const INTERVAL = 250;

/** A thread that has worked for fewer milliseconds between two looks is idle. */
const MIN_WORK = INTERVAL / 50;

const waiting = new Set<Turn>();
const running = new Set<Turn>();
let timer: NodeJS.Timeout | undefined;

export class Turn {
  readonly begun: Promise<void>;
  #begin = (): void => {};
  #isIdle = false;
  /** For how long it has worked since the last look, without the stretch that is going on. */
  #worked = 0;
  #workingSince: number | undefined;

  constructor() {
    this.begun = new Promise((resolve) => (this.#begin = resolve));
    waiting.add(this);
    Turn.#admit();
  }

  work(): void {
    this.#workingSince = performance.now();
  }

  rest(): void {
    if (this.#workingSince !== undefined) this.#worked += performance.now() - this.#workingSince;
    this.#workingSince = undefined;
  }

  end(): void {
    waiting.delete(this);
    running.delete(this);
    Turn.#admit();
  }

  static #look(): void {
    for (const turn of running) {
      turn.#isIdle = turn.#workingSince === undefined && turn.#worked < MIN_WORK;
      turn.#worked = 0;
    }
    Turn.#admit();
  }

  static #admit(): void {
    let busy = [...running].filter((turn) => !turn.#isIdle).length;
    for (const turn of waiting) {
      if (busy++ >= MAX_BUSY) break;
      waiting.delete(turn);
      running.add(turn);
      turn.#begin();
    }
    if (waiting.size > 0) {
      timer ??= setInterval(Turn.#look, INTERVAL);
    } else {
      clearInterval(timer);
      timer = undefined;
    }
  }
}
