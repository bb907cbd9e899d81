// Prints the path of the pinned Valkey, whatever PATH holds, and downloads it if need be.
import { findProgram } from '../src/embedded/find-program.js';
import { REDIS } from '../src/embedded/programs.js';

console.log(await findProgram(REDIS, { env: { XDG_CACHE_HOME: process.env.XDG_CACHE_HOME } }));
