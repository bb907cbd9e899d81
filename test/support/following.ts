import { setTimeout as delay } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect, vi } from 'vitest';
import { insist } from './insist.js';

const parent = (opening, version) => `${opening} workflow version ${version} p { input $l list; }
  state a { run $r = kid each $l $heard = $heard with $X-item; event set input $l list optional; event tick; event end terminate; }`;

/** A parent whose children follow its list, and the same in an older file. */
export const FOLLOWING = {
  'p.v1.fse': parent('', 'v1'),
  'p.v2.fse': parent('language 3', 'v2'),
  'kid.fse':
    'language 3 workflow kid state a { initialize echo($ID); event end goto done; } state done { initialize terminate; }',
};

let requests = 0;

export class Parent {
  constructor(api, site, key) {
    Object.assign(this, { api, site, key, id: `p.T.${key}` });
  }

  start = (l, version) => this.api.start(this.id, { version, context: { l } });
  #send(id, event, more) {
    const requestId = `r${requests++}`;
    return insist(() => this.api.signal(id, event, { requestId, ...more }));
  }
  set = (l, more) => this.#send(this.id, 'set', { context: { l }, ...more });
  end = (item) => this.#send(this.kid(item), 'end');
  kid = (item) => `kid.T.${this.key}/${item}`;
  /** How often an item's child has been started. */
  lives = (item) => new Set(this.site.calls(this.kid(item)).map(({ key }) => key)).size;

  /** Waits until the parent has no incident, these children alone run, and these alone count as done. */
  async has(running, done = []) {
    const standing = async () => {
      const query = `query($id: ID!) { instance(id: $id) { variables incident { message } children { id status } } }`;
      const { variables, incident, children } = await this.api.request(query, { id: this.id });
      const idsOf = (status) => children.flatMap((child) => (child.status === status ? [child.id] : [])).sort();
      const { totalCount } = await this.api.instances({
        workflow: 'kid',
        keyPrefix: `${this.key}/`,
        status: 'RUNNING',
      });
      return [incident, totalCount, idsOf('RUNNING'), idsOf('COMPLETED'), JSON.parse(variables.r || '[]').length];
    };
    const owed = [null, running.length, running.map(this.kid).sort(), done.map(this.kid).sort(), done.length];
    // Hundreds of children take as long as the other test files leave them. So the limit is on a stall, and not on the whole.
    for (let seen: unknown; !isDeepStrictEqual(seen, owed); await delay(running.length * 2)) {
      const before = seen;
      await vi.waitFor(
        async () => {
          seen = await standing();
          if (isDeepStrictEqual(seen, before)) expect(seen).toEqual(owed);
        },
        { timeout: 90_000, interval: 40 },
      );
    }
  }
}
