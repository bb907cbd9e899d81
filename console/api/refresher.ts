const RETRY_MS = 3000;

/** Runs `load` on demand: one at a time, at most once in `gapMs`, and always once more after the last demand or a failure. */
export class Refresher {
  #busy = false;
  #wanted = false;
  #stopped = false;
  #timer: number | undefined;

  constructor(
    private readonly load: () => Promise<{ again: boolean }>,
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
    const { again } = await this.load();
    if (this.#stopped) return;
    this.#timer = setTimeout(() => {
      this.#busy = false;
      if (this.#wanted) this.demand();
      else if (again) this.#timer = setTimeout(this.demand, RETRY_MS);
    }, this.gapMs);
  }
}
