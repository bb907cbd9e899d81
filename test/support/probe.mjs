// Loaded into a process that is measured. One signal makes it print its memory in bytes, and another its CPU time in microseconds.
// The two are apart because a forced collection discards compiled code, and to compile that again costs more than the work measured.

process.on('SIGUSR2', () => {
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  console.log(`heap ${heapUsed + external} rss ${rss};`);
});

process.on('SIGURG', () => {
  const { user, system } = process.cpuUsage();
  console.log(`cpu ${user + system};`);
});
