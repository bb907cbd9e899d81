import type { GraphQLFormattedError } from 'graphql';

/** A failed operation. `code` is the API's, or UNREACHABLE where no answer came. */
export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
    /** Why each input was refused, by its name. */
    readonly inputs: ReadonlyMap<string, string> = new Map(),
  ) {
    super(message);
  }

  /** Whether the same request may well succeed later, or may even have been applied. */
  get transient(): boolean {
    return this.code === 'UNREACHABLE' || this.code === 'UNAVAILABLE';
  }
}

export function errorOfResult({ message, extensions }: GraphQLFormattedError): ApiError {
  const inputs = new Map(Object.entries(extensions?.inputs ?? {}).map(([name, why]) => [name, String(why)]));
  return new ApiError(String(extensions?.code ?? 'INTERNAL_SERVER_ERROR'), message, inputs);
}

/** graphql-ws fails with the result's errors or with the socket's event, and `fetch` with a TypeError. */
export function toApiError(failure: unknown): ApiError {
  if (failure instanceof ApiError) return failure;
  if (Array.isArray(failure) && failure[0]) return errorOfResult(failure[0]);
  return new ApiError('UNREACHABLE', 'The gateway does not answer.');
}
