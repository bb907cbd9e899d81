import { defaultGrpcRetryOptions, type GrpcRetryOptions } from '@temporalio/client';
import { exhaustionIn } from '../temporal/calls.js';

/**
 * An instance that is changing its run says RESOURCE_EXHAUSTED for some milliseconds, for which the SDK would wait
 * seconds. A rate limit says the same and must get those seconds, and an answer that is too large stays so.
 */
export function temporalRetries(): GrpcRetryOptions {
  const quick = defaultGrpcRetryOptions({ initialIntervalMs: () => 20, maxIntervalMs: () => 1000, maxAttempts: 12 });
  const slow = defaultGrpcRetryOptions({ initialIntervalMs: () => 500, maxJitter: 0.4, maxAttempts: 3 });
  return {
    delayFunction: (attempt, status) => (exhaustionIn(status) === 'rate' ? slow : quick).delayFunction(attempt, status),
    retryableDecider(attempt, status) {
      const cause = exhaustionIn(status);
      return cause !== 'size' && (cause === 'rate' ? slow : quick).retryableDecider(attempt, status);
    },
  };
}
