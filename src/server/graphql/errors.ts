import { GraphQLError } from 'graphql';
import { clip } from '../../machine/text.js';
import { FseError } from '../../protocol/errors.js';
import type { Logger } from '../../protocol/log.js';

function causeOf(error: unknown): unknown {
  const inner = error instanceof Error && 'originalError' in error ? error.originalError : undefined;
  return inner ? causeOf(inner) : error;
}

/** An error as a caller may see it: with a code, and masked and logged where it was unexpected. */
export function publicError(error: unknown, log: Logger, fallbackCode = 'BAD_USER_INPUT'): GraphQLError {
  const cause = causeOf(error);
  const located = error instanceof Error && 'locations' in error ? error : undefined;
  const path = located && 'path' in located && Array.isArray(located.path) ? located.path : undefined;
  // GraphQL's own errors with no path are about the request. One with a path means that a resolver broke the schema.
  const aboutRequest = cause instanceof GraphQLError && !path;
  if (!(cause instanceof FseError) && !aboutRequest) log.error({ err: cause, path }, 'unexpected error');
  const [message, code] =
    cause instanceof FseError
      ? [cause.message, cause.code]
      : aboutRequest && error instanceof Error
        ? [clip(error.message, 2000), String(cause.extensions.code ?? fallbackCode)]
        : ['Unexpected error.', 'INTERNAL_SERVER_ERROR'];
  return Object.assign(new GraphQLError(message, { path, extensions: { code } }), { locations: located?.locations });
}
