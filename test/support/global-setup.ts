import { startServers } from './servers.js';

export default async function setUp({ provide }) {
  const { temporal, redis, stop } = await startServers();
  provide('servers', { temporal, redis });
  return stop;
}
