import { builder } from './builder.js';
import type { Context } from './context.js';

const AccessModeEnum = builder.enumType('AccessMode', {
  description: 'How the gateway learns who is calling.',
  values: {
    TRUST: { description: 'It believes the headers `x-fse-roles` and `x-fse-actor`.' },
    TOKEN: { description: 'It checks a bearer token.' },
    CUSTOM: { description: 'A proxy in front of it, or the application that embeds it, decides.' },
  },
});

export const ViewerRef = builder.objectRef<Context>('Viewer').implement({
  description: 'You, as the gateway sees you.',
  fields: (t) => ({
    actor: t.string({
      nullable: true,
      description: 'Your name in trails and in `$ACTOR`.',
      resolve: ({ viewer }) => viewer.actor,
    }),
    roles: t.stringList({
      description: 'Your roles. A caller who has all gets those that the workflows name, and the operator role.',
      resolve({ viewer, service }) {
        if (viewer.roles !== 'all') return [...viewer.roles];
        return [...new Set([...service.catalog.namedRoles(), viewer.operatorRole])].filter(Boolean).sort();
      },
    }),
    mayOperate: t.boolean({
      description: 'Whether you may terminate, retry, move, migrate, set variables and erase.',
      resolve: ({ viewer }) => viewer.mayOperate,
    }),
    accessMode: t.expose('mode', { type: AccessModeEnum, description: 'How you were identified.' }),
  }),
});
