// Loaded into a process that is measured. On SIGUSR2 it prints its live heap and its resident size, in bytes.
process.on('SIGUSR2', () => {
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  console.log(`heap ${heapUsed + external} rss ${rss}`);
});
