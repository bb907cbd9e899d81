import { GraphQLError } from 'graphql';
import { FseError } from '../../protocol/errors.js';
import type { Logger } from '../../protocol/log.js';

function causeOf(error: unknown): unknown {
  const inner = error instanceof Error && 'originalError' in error ? error.originalError : undefined;
  return inner ? causeOf(inner) : error;
}

/** A message may repeat a large value, and its cause comes last. */
function abridged(message: string): string {
  return message.length > 1000 ? `${message.slice(0, 500)} … ${message.slice(-500)}` : message;
}

/** An error as a caller may see it: with a code, and masked and logged where it was unexpected. */
export function publicError(error: unknown, log: Logger, fallbackCode = 'BAD_USER_INPUT'): GraphQLError {
  const cause = causeOf(error);
  const located = error instanceof Error && 'locations' in error ? error : undefined;
  const path = located && 'path' in located && Array.isArray(located.path) ? located.path : undefined;
  // GraphQL's own errors with no path are about the request. One with a path means that a resolver broke the schema.
  const aboutRequest = cause instanceof GraphQLError && !path;
  if (!(cause instanceof FseError) && !aboutRequest) log.error({ err: cause, path }, 'unexpected error');
  else if (cause instanceof FseError && cause.cause) log.debug({ err: cause.cause, path }, cause.message);
  const [message, code] =
    cause instanceof FseError
      ? [cause.message, cause.code]
      : aboutRequest && error instanceof Error
        ? [abridged(error.message), String(cause.extensions.code ?? fallbackCode)]
        : ['Unexpected error.', 'INTERNAL_SERVER_ERROR'];
  return Object.assign(
    new GraphQLError(message, {
      path,
      extensions: { code, ...(cause instanceof FseError && cause.inputs && { inputs: cause.inputs }) },
    }),
    { locations: located?.locations },
  );
}
