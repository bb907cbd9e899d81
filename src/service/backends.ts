import type { Client } from '@temporalio/client';
import type { Logger } from '../protocol/log.js';
import type { Store } from '../store/store.js';

export interface Backends {
  client: Client;
  store: Store;
  log: Logger;
}
