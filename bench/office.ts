import type { Store } from '../src/store/store.js';
import { Site } from '../test/support/site.js';
import { define, Puppet, storeOf, untilCounted } from './filler.js';
import { type Bench, range } from './measure.js';

const SOURCE = `workflow claim option "bo=Claim;" for staff audit {
    input $owner text optional; input $tenant text; input $supplier text; input $amount number; input $due time;
    visible to audit role $tenant $STARTER $owner;
    title \`{$supplier}: {$amount}\`;
    index $supplier $amount;
  }
  state open {
    deadline $due terminate;
    event take for role $tenant except $STARTER when $owner == "" $owner = $ACTOR;
    event settle for $owner terminate;
  }`;
const DEFINITION = define(SOURCE);
const DAY = 86_400_000;

export const TENANTS = 10;
export const SUPPLIERS = 100;
export const personOf = (n: number): string => `person-${n}`;

/** Values that have nothing to do with the order of the starts. */
const scattered = (n: number, salt: number, size: number): number =>
  Math.floor(((Math.sin(n * salt) + 1) * 1e6) % size);

export function claim(n: number, { owner, starter }: { owner: string; starter: string }, now: number): Puppet {
  const context = {
    owner,
    tenant: `tenant-${scattered(n, 3, TENANTS)}`,
    supplier: `supplier-${scattered(n, 5, SUPPLIERS)}`,
    amount: (scattered(n, 7, 1_000_000) / 100).toFixed(2),
    due: new Date(now + 30 * DAY + scattered(n, 11, 86_400) * 1000).toISOString(),
  };
  return new Puppet(DEFINITION, `claim.Claim.${n}`, now, { actor: starter, context });
}

export interface Office {
  site: Site;
  store: Store;
  url: string;
  /** Redis's memory for each instance. */
  bytes: number;
}

/** Private instances that all run. Every other one has an owner, and the rest wait for their tenant's team. */
export async function officeOf({ servers }: Bench, size: number, people: number, fse: string): Promise<Office> {
  const site = await Site.create(servers, { 'claim.fse': SOURCE });
  const { url } = await site.start(['serve'], {}, fse);
  const used = async (): Promise<number> => Number(/used_memory:(\d+)/.exec(await site.redis.info('memory'))?.[1]);
  const filler = await storeOf(site, [DEFINITION], 1);
  const [before, begun] = [await used(), Date.now() - size];
  for (let first = 0; first < size; first += 100) {
    const made = range(100).flatMap((offset) => {
      const n = first + offset;
      const who = { owner: n % 2 ? personOf((n >> 1) % people) : '', starter: personOf(scattered(n, 13, people)) };
      return claim(n, who, begun + n).send();
    });
    await filler.writer.publish(made);
  }
  filler.close();
  await untilCounted(site);
  return { site, url, bytes: ((await used()) - before) / size, store: await storeOf(site, []) };
}
