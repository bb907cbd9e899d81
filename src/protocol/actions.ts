import { clip } from '../language/values/text.js';
import type { WorkflowShape, WorkflowShapes } from '../language/workflow-types.js';

/** What an action knows of the call that it serves. */
export interface ActionCall {
  /** The context of the event that led to the call, or of the start for a timer. */
  readonly context: Readonly<Record<string, string>>;
  readonly instanceId: string;
  /** The same for each try of one call, across an operator's retry too, and different between calls. */
  readonly idempotencyKey: string;
  /** 1 for the first try. */
  readonly attempt: number;
  /** Aborts when the instance is terminated or moved, the try times out, or the process shuts down. */
  readonly signal: AbortSignal;
  /** What the last try gave to `heartbeat`. */
  readonly progress: unknown;
  /** Notes how far the work has come, for the next try. Heartbeats themselves are sent for you. */
  heartbeat(progress?: unknown): void;
}

type Scalar = string | number | boolean | null | undefined;

export type ActionValue = Scalar | readonly Scalar[];

/** A value for `$v = f()`, or a map of them for `$$ = f()`. */
export type ActionResult = ActionValue | Readonly<Record<string, ActionValue>>;

// biome-ignore lint/suspicious/noConfusingVoidType: an action with no `return` must fit.
type MaybeResult = ActionResult | void;

export type Action<Args extends readonly unknown[] = string[]> = (
  call: ActionCall,
  ...args: Args
) => MaybeResult | Promise<MaybeResult>;

export type Actions = Readonly<Record<string, Action>>;

type Implementing<Calls extends WorkflowShape['actions']> = {
  readonly [Name in keyof Calls]: Action<NonNullable<Calls[Name]>>;
};

/** The actions that these workflows call. There may be more, as for instances of a file that is gone. */
export type ActionsOf<W extends WorkflowShapes> = {
  [Name in keyof W]: (actions: Implementing<W[Name]['actions']>) => void;
}[keyof W] extends (actions: infer All) => void
  ? All & Readonly<Record<string, Action<never[]>>>
  : never;

/** Gives types to an actions module, and returns it unchanged. Give it `Workflows` to hold it to the files' calls. */
export function defineActions<T extends Actions>(actions: T): T;
export function defineActions<W extends WorkflowShapes>(actions: NoInfer<ActionsOf<W>>): ActionsOf<W> & Actions;
export function defineActions(actions: object): object {
  return actions;
}

/** Fails a call for good, with no further try. Any error whose `final` is true does the same. */
export class FinalError extends Error {
  override readonly name = 'FinalError';
  readonly final = true;
  /** What a call's `else "CODE" goto` looks for. */
  readonly code: string | undefined;

  constructor(message?: string, options?: ErrorOptions & { code?: string | undefined }) {
    super(message, options);
    this.code = options?.code;
  }
}

/** An error's `code`, or the type of a Temporal application failure, or else its name. */
export function codeOf(error: unknown): string {
  const { code, type, name } = Object(error);
  return clip([code, type, name].find((each) => typeof each === 'string' && each !== '') ?? 'Error', 200);
}

export function isFinal(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  return ('final' in error && error.final === true) || ('nonRetryable' in error && error.nonRetryable === true);
}

export function actionNamed(actions: Actions, name: string): Action | undefined {
  return Object.hasOwn(actions, name) ? actions[name]?.bind(actions) : undefined;
}

const MAX_RESULT_BYTES = 1024 * 1024;

/** A result as it will arrive after its trip through JSON, which would turn some values into others without a word. */
export function portableResult(name: string, result: unknown): unknown {
  const json = JSON.stringify(result ?? null, (_, value: unknown) => {
    const lossy =
      value instanceof Map || value instanceof Set || (typeof value === 'number' && !Number.isFinite(value));
    if (lossy || ['bigint', 'function', 'symbol'].includes(typeof value)) {
      const kind = typeof value === 'number' ? String(value) : `a ${Object(value).constructor.name}`;
      throw new FinalError(`\`${name}\` returned ${kind}, which is no text, number, boolean or null`);
    }
    return value ?? null;
  });
  if (Buffer.byteLength(json) > MAX_RESULT_BYTES) {
    throw new FinalError(`\`${name}\` returned a result larger than the limit of 128 KiB`);
  }
  return JSON.parse(json);
}
