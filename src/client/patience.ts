/** What every method takes. */
export interface Abortable {
  signal?: AbortSignal | undefined;
}

/** A signal that aborts with `outer`, and when it has not been fed for so long. */
export class Watchdog {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly milliseconds: number,
    private readonly outer: AbortSignal | undefined,
  ) {
    outer?.throwIfAborted();
    outer?.addEventListener('abort', this.end);
    this.feed();
  }

  feed(): void {
    this.rest();
    this.#timer = setTimeout(this.end, this.milliseconds);
  }

  /** Stops counting until it is next fed. */
  rest(): void {
    clearTimeout(this.#timer);
  }

  readonly end = (): void => {
    this.rest();
    this.outer?.removeEventListener('abort', this.end);
    this.#controller.abort();
  };
}

/** Waits twice as long after each failure, up to 3 s, and by chance a little less, so that clients do not return together. */
export async function backOff(failures: number, signal: AbortSignal | undefined): Promise<void> {
  const pause = new Watchdog(Math.min(100 * 2 ** failures, 3000) * (1 - Math.random() / 2), signal);
  await new Promise((resolve) => pause.signal.addEventListener('abort', resolve));
  signal?.throwIfAborted();
}
