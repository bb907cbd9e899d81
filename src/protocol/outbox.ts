import { jsonBytes } from '../machine/text.js';
import { LIMITS } from './limits.js';
import type { Publication } from './view.js';

/** Transitions that are made and not yet known to be published, oldest first. */
export class Outbox {
  readonly #items: { publication: Publication; bytes: number }[] = [];
  bytes = 0;

  constructor(publications: Publication[]) {
    for (const publication of publications) this.add(publication);
  }

  get isEmpty(): boolean {
    return this.#items.length === 0;
  }

  add(publication: Publication): void {
    const bytes = jsonBytes(publication) + 1;
    this.#items.push({ publication, bytes });
    this.bytes += bytes;
  }

  /** The oldest ones that fit in one payload, and always at least one. */
  nextBatch(): Publication[] {
    const batch: Publication[] = [];
    let total = 0;
    for (const { publication, bytes } of this.#items) {
      total += bytes;
      if (batch.length > 0 && total > LIMITS.publishBatchBytes) break;
      batch.push(publication);
    }
    return batch;
  }

  acknowledge(count: number): void {
    for (const { bytes } of this.#items.splice(0, count)) this.bytes -= bytes;
  }

  toJSON(): Publication[] {
    return this.#items.map(({ publication }) => publication);
  }
}
