import { isUnavailable } from '../protocol/errors.js';
import { isServing, type Status } from '../store/status.js';
import { Loop, Notifier } from '../support/time.js';
import { Trouble } from '../telemetry/trouble.js';
import type { Backends } from './backends.js';
import type { Catalog } from './read/catalog.js';

const POLL_MS = 250;
const FIRST_POLL_MS = 25;

/** Keeps the store's status and the catalog fresh. */
export class Monitor {
  /** Undefined while Redis is unreachable. */
  status: Status | undefined;
  readonly polled = new Notifier();
  /** Called when an instance has been erased, which leaves no transition. */
  readonly erasureListeners = new Set<() => void>();
  readonly messageListeners = new Set<() => void>();
  readonly #trouble: Trouble;
  #erasures: number | undefined;
  #epoch: string | undefined;
  readonly #loop: Loop;
  #reached = false;

  constructor(
    private readonly backends: Backends,
    private readonly catalog: Catalog,
  ) {
    this.#trouble = new Trouble(backends.log, 'could not read the state of Redis');
    this.#loop = new Loop(
      () => (this.#reached ? POLL_MS : FIRST_POLL_MS),
      () => this.poll(),
    );
  }

  async poll(): Promise<void> {
    try {
      const status = await this.backends.store.status();
      await this.catalog.refresh(status);
      const haveMessagesChanged = status.messageChanges !== this.status?.messageChanges;
      this.status = status;
      this.#reached = true;
      this.#trouble.passed();
      this.#noticeLoss(status);
      if (status.erasures !== (this.#erasures ?? status.erasures))
        for (const listener of this.erasureListeners) listener();
      this.#erasures = status.erasures;
      if (haveMessagesChanged) for (const listener of this.messageListeners) listener();
    } catch (error) {
      this.status = undefined;
      this.#reached ||= !isUnavailable(error);
      this.#trouble.failed(error);
    }
    this.polled.notify();
  }

  #noticeLoss({ epoch, cause }: Status): void {
    if (epoch !== (this.#epoch ?? epoch))
      this.backends.log.warn({ epoch, cause }, 'Redis has lost data, so cursors expire and it is rebuilt');
    this.#epoch = epoch;
  }

  get isServing(): boolean {
    return this.status !== undefined && isServing(this.status);
  }

  /** Waits for a check or a rebuild to end, but not for an outage. */
  async untilServing(milliseconds: number): Promise<void> {
    const deadline = Date.now() + milliseconds;
    await this.poll();
    while (this.status && !this.isServing && Date.now() < deadline) await this.polled.next(POLL_MS);
  }

  async whileWhole(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && this.status?.state === 'whole') await this.polled.next(2 * POLL_MS);
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }
}
