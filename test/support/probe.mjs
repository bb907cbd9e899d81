// Loaded into a process that is measured. On SIGUSR2 it collects its garbage and prints its live heap and resident size
// in bytes, and its CPU time in microseconds without that of these collections.
let excluded = 0;

const cpu = () => Object.values(process.cpuUsage()).reduce((user, system) => user + system);

process.on('SIGUSR2', () => {
  const before = cpu();
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  console.log(`heap ${heapUsed + external} rss ${rss} cpu ${before - excluded};`);
  excluded += cpu() - before;
});
