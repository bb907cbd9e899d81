import type { WorkerOptions } from '@temporalio/worker';

/** The interpreter's settings for speed. The benchmark gives its baselines the same. */
export const WORKER_TUNING = {
  maxCachedWorkflows: 1000,
  // How long an instance waits for the worker that has it cached before any other may take it.
  stickyQueueScheduleToStartTimeout: 2000,
  // Replays share one thread, so those that begin together end together. The SDK's 40 would all pass the 10 s
  // that Temporal gives a task, and all begin again.
  maxConcurrentWorkflowTaskExecutions: 10,
} satisfies Partial<WorkerOptions>;
