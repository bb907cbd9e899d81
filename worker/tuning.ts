import type { WorkerOptions } from '@temporalio/worker';

/** The interpreter's settings for speed. The benchmark gives its baselines the same. */
export const WORKER_TUNING = {
  maxCachedWorkflows: 1000,
  // How long an instance waits for the worker that has it cached before any other may take it.
  stickyQueueScheduleToStartTimeout: 2000,
} satisfies Partial<WorkerOptions>;
