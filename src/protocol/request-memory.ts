import { jsonBytes } from '../machine/text.js';
import type { Outcome } from '../machine/transition.js';
import { LIMITS } from './limits.js';
import { isRequestTicket, type RememberedRequest } from './payloads.js';

/** Tickets that the gateway made up only need to outlast its own retries. */
const REMEMBERED_ANONYMOUS = 100;
const MAX_BYTES = 384 * 1024;

/** The outcomes of an instance's latest requests, so that a repeat is answered and not applied. */
export class RequestMemory {
  readonly #named = new Map<string, Outcome>();
  readonly #anonymous = new Map<string, Outcome>();
  bytes = 0;

  constructor(requests: RememberedRequest[]) {
    for (const [ticket, outcome] of requests) this.set(ticket, outcome);
  }

  get(ticket: string): Outcome | undefined {
    return this.#named.get(ticket) ?? this.#anonymous.get(ticket);
  }

  set(ticket: string, outcome: Outcome): void {
    const named = isRequestTicket(ticket);
    const map = named ? this.#named : this.#anonymous;
    this.#put(map, ticket, outcome);
    for (const oldest of map.keys()) {
      if (map.size <= (named ? LIMITS.rememberedRequests : REMEMBERED_ANONYMOUS)) break;
      this.#put(map, oldest, undefined);
    }
    if (this.bytes > MAX_BYTES) this.#shedMessages();
  }

  toJSON(): RememberedRequest[] {
    return [...this.#named, ...this.#anonymous];
  }

  /** The ids are a promise and stay. Of their outcomes, the oldest lose their messages. */
  #shedMessages(): void {
    for (const map of [this.#anonymous, this.#named]) {
      for (const [ticket, outcome] of map) {
        if (this.bytes <= MAX_BYTES) return;
        if (outcome.message) this.#put(map, ticket, { ...outcome, message: '' });
      }
    }
  }

  #put(map: Map<string, Outcome>, ticket: string, outcome: Outcome | undefined): void {
    const old = map.get(ticket);
    if (old) this.bytes -= jsonBytes([ticket, old]);
    if (outcome) {
      this.bytes += jsonBytes([ticket, outcome]);
      map.set(ticket, outcome);
    } else map.delete(ticket);
  }
}
