import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';

type Call = Record<string, unknown>;

/** The file in which the test actions note their calls. Each line is read once, since a long chaos round asks thousands of times. */
export class CallLog {
  readonly #byInstance = new Map<unknown, Call[]>();
  #bytesRead = 0;

  constructor(private readonly path: string) {}

  of(id: string): Call[] {
    for (const line of this.#newLines()) {
      const call = JSON.parse(line);
      if (!this.#byInstance.has(call.id)) this.#byInstance.set(call.id, []);
      this.#byInstance.get(call.id)?.push(call);
    }
    return [...(this.#byInstance.get(id) ?? [])];
  }

  #newLines(): string[] {
    if (!existsSync(this.path)) return [];
    const file = openSync(this.path, 'r');
    const added = Buffer.alloc(fstatSync(file).size - this.#bytesRead);
    readSync(file, added, { position: this.#bytesRead });
    closeSync(file);
    const whole = added.subarray(0, added.lastIndexOf('\n') + 1);
    this.#bytesRead += whole.length;
    return whole.toString().split('\n').slice(0, -1);
  }
}
