import type { SignalResult } from '../src/service/write/signals.js';
import type { StartResult } from '../src/service/write/starts.js';
import { builder } from './builder.js';
import { InstanceRef } from './refs.js';

const StartResultRef = builder.objectRef<StartResult>('StartResult').implement({
  description: 'The answer to `start`.',
  fields: (t) => ({
    instance: t.expose('instance', { type: InstanceRef, description: 'The instance as it now stands.' }),
    created: t.exposeBoolean('created', { description: 'False where it had been started before.' }),
  }),
});

const SignalOutcome = builder.enumType('SignalOutcome', {
  description: 'What came of an event.',
  values: {
    APPLIED: { description: 'Its trigger ran to the end.' },
    HALTED: { description: "The event's own list ended in a `halt`." },
    PENDING: { description: 'It was taken, but an action still runs after 5 s, or it opened an incident.' },
    QUEUED: { description: 'It is stored and waits for its turn. It will be applied once, or recorded as REFUSED.' },
  },
});

const SignalResultRef = builder.objectRef<SignalResult>('SignalResult').implement({
  description: 'The answer to `signal`.',
  fields: (t) => ({
    instance: t.expose('instance', { type: InstanceRef, description: 'The instance as it now stands.' }),
    outcome: t.expose('outcome', { type: SignalOutcome, description: 'What came of the event.' }),
    message: t.exposeString('message', { nullable: true, description: 'The text of the halt or the incident.' }),
  }),
});

const { id, reason } = builder.args((t) => ({
  id: t.id({ required: true, description: 'The instance: `workflow.type.key`.' }),
  reason: t.string({ description: 'Why, for the trail.' }),
}));

builder.mutationType({
  description: 'Each answer holds the resulting state. What your roles may not see is NOT_FOUND.',
  fields: (t) => ({
    start: t.field({
      type: StartResultRef,
      description:
        "Starts an instance, and waits up to 5 s for its first state's actions. One that is running or has ended is returned unchanged.",
      args: {
        id,
        context: t.arg({
          type: 'StringMap',
          description: 'Read as `$X-key` by the start and by timers. Up to 64 KiB.',
        }),
        version: t.arg.string({ description: 'The highest, unless given.' }),
        restart: t.arg.boolean({ defaultValue: false, description: 'Runs an ended instance again, with a new trail.' }),
      },
      resolve: (_, args, { service, viewer }) => service.starts.start(viewer, args),
    }),
    signal: t.field({
      type: SignalResultRef,
      description: 'Sends an event, and waits up to 5 s for its actions. After UNAVAILABLE it may still be applied.',
      args: {
        id,
        event: t.arg.string({ required: true, description: "The event's name." }),
        context: t.arg({ type: 'StringMap', description: 'Read as `$X-key` by this trigger alone. Up to 64 KiB.' }),
        requestId: t.arg.string({
          description:
            "Makes a retry safe. One among the instance's last 1,000 is not applied again and gives its first outcome, even after the end.",
        }),
        expectedRevision: t.arg.int({
          description: "Gives CONFLICT unless this is the revision when the event's turn comes.",
        }),
        wait: t.arg.boolean({
          defaultValue: true,
          description: 'With false, the event is only stored. That needs no worker.',
        }),
      },
      resolve: (_, args, { service, viewer }) => service.signals.signal(viewer, args),
    }),
    terminate: t.field({
      type: InstanceRef,
      description: 'Ends a running instance at once, with no worker and under a stuck action too. For operators.',
      args: { id, reason },
      resolve: (_, args, { service, viewer }) => service.operations.terminate(viewer, args.id, args.reason),
    }),
    retry: t.field({
      type: InstanceRef,
      description: 'Resolves an incident by running its consequence again, and going on from there. For operators.',
      args: { id },
      resolve: (_, args, { service, viewer }) => service.operations.retry(viewer, args.id),
    }),
    move: t.field({
      type: InstanceRef,
      description: 'Enters a state as `goto` would, giving up any incident or running action. For operators.',
      args: { id, state: t.arg.string({ required: true, description: 'The state to enter.' }), reason },
      resolve: (_, args, { service, viewer }) => service.operations.move(viewer, args.id, args.state, args.reason),
    }),
    migrate: t.field({
      type: InstanceRef,
      description: 'Puts a running instance on another definition, keeping its variables and trail. For operators.',
      args: {
        id,
        version: t.arg.string({ description: 'The highest, unless given.' }),
        stateMap: t.arg({ type: 'StringMap', description: 'Maps the old names of states to the new ones.' }),
        dryRun: t.arg.boolean({ defaultValue: false, description: 'Only checks, and returns the instance unchanged.' }),
      },
      resolve: (_, args, { service, viewer }) => service.operations.migrate(viewer, args),
    }),
  }),
});
