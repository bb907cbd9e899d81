import { type ActivityOptions, CancellationScope, scheduleActivity, sleep } from '@temporalio/workflow';
import type { Ledger } from '../../src/protocol/ledger.js';
import { PUBLISH_ACTIVITY } from '../../src/protocol/names.js';
import { runCall } from './calls.js';

/** No limit on tries. The time-out is how long a transition waits when its worker dies. */
export const PUBLISH_OPTIONS: ActivityOptions = {
  startToCloseTimeout: 5000,
  retry: { initialInterval: 200, backoffCoefficient: 2, maximumInterval: 4000 },
};

/** Makes Temporal do what the ledger asks for: run its call, wake it for its timer, publish its outbox. */
export class Effects {
  #call: { key: string; scope: CancellationScope } | undefined;
  #alarm: { due: number; scope: CancellationScope } | undefined;
  #publishing = false;
  /** Cancelling the workflow must not cancel its publishing, so all effects hang from a scope that it cannot reach. */
  readonly #shield = new CancellationScope({ cancellable: false });

  constructor(
    private readonly ledger: Ledger,
    private readonly wake: () => void,
  ) {}

  /** True while Temporal runs the call that the machine waits for. */
  get callInFlight(): boolean {
    return this.#call !== undefined && this.#call.key === this.ledger.snapshot.call?.key;
  }

  get publishInFlight(): boolean {
    return this.#publishing;
  }

  /** The order of these commands is part of every recorded history. */
  sync(): void {
    this.#syncCall();
    this.#syncAlarm();
    this.#syncPublish();
  }

  #newScope(): CancellationScope {
    return new CancellationScope({ cancellable: true, parent: this.#shield });
  }

  #syncCall(): void {
    if (this.callInFlight) return;
    this.#call?.scope.cancel();
    this.#call = undefined;
    const { snapshot, placement } = this.ledger;
    if (!snapshot.call) return;
    const running = { key: snapshot.call.key, scope: this.#newScope() };
    this.#call = running;
    void runCall(running.scope, snapshot.call, snapshot, placement.defaults).then((input) => {
      if (this.#call !== running) return;
      this.#call = undefined;
      this.ledger.apply(input, Date.now());
      this.wake();
    });
  }

  /** An alarm that rings too early costs one idle task, which is less than moving it at every `goto`. */
  #syncAlarm(): void {
    const now = Date.now();
    const due = this.ledger.snapshot.timers[0]?.due;
    if (due === undefined || due <= now || (this.#alarm && this.#alarm.due <= due)) return;
    this.#alarm?.scope.cancel();
    const alarm = { due, scope: this.#newScope() };
    this.#alarm = alarm;
    const ring = (): void => {
      if (this.#alarm !== alarm) return;
      this.#alarm = undefined;
      this.wake();
    };
    alarm.scope.run(() => sleep(due - now)).then(ring, ring);
  }

  #syncPublish(): void {
    const { outbox } = this.ledger;
    if (this.#publishing || outbox.isEmpty) return;
    this.#publishing = true;
    const batch = outbox.nextBatch();
    const done = (published: number): void => {
      outbox.acknowledge(published);
      this.#publishing = false;
      this.wake();
    };
    // It fails only where a reset or an operator ends it, and is then scheduled again.
    this.#shield
      .run(() => scheduleActivity(PUBLISH_ACTIVITY, [batch], PUBLISH_OPTIONS))
      .then(
        () => done(batch.length),
        () => done(0),
      );
  }
}
