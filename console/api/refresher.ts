/** The feed does not tell of edited files or expired tokens, so a visible page also asks again by itself. */
const IDLE_MS = 5000;

/** Runs `load` on demand: one at a time, at most once in `gapMs`, and always once more after the last demand. */
export class Refresher {
  #busy = false;
  #wanted = false;
  #stopped = false;
  #timer: number | undefined;

  constructor(
    private readonly load: () => Promise<void>,
    private readonly gapMs: number,
  ) {}

  readonly demand = (): void => {
    this.#wanted = true;
    if (!this.#busy && !this.#stopped) void this.#run();
  };

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  async #run(): Promise<void> {
    clearTimeout(this.#timer);
    this.#busy = true;
    this.#wanted = false;
    await this.load();
    if (this.#stopped) return;
    this.#timer = setTimeout(() => {
      this.#busy = false;
      if (this.#wanted) this.demand();
      else this.#idle();
    }, this.gapMs);
  }

  #idle(): void {
    this.#timer = setTimeout(() => (document.hidden ? this.#idle() : this.demand()), IDLE_MS);
  }
}
