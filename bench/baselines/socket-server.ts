// The fan-out baselines: `yoga` is Yoga with its Redis event target and graphql-ws, wired as their manuals show.
// `raw` only forwards each message to every socket, which is the floor for any server on `ws`.
import { createServer } from 'node:http';
import { createRedisEventTarget } from '@graphql-yoga/redis-event-target';
import { parse, validate } from 'graphql';
import { useServer as serveGraphql } from 'graphql-ws/use/ws';
import { createPubSub, createSchema, createYoga } from 'graphql-yoga';
import { Redis } from 'ioredis';
import { WebSocketServer } from 'ws';

const { FSE_REDIS = '' } = process.env;
const server = createServer();
const sockets = new WebSocketServer({ server, path: '/graphql' });
const subscribeClient = new Redis(FSE_REDIS);
let subscribers = 0;

if (process.argv[2] === 'yoga') {
  const eventTarget = createRedisEventTarget({ publishClient: new Redis(FSE_REDIS), subscribeClient });
  const pubSub = createPubSub<{ yoga: [object] }>({ eventTarget });
  const typeDefs = `type Query { ok: Boolean } type Subscription { transitions: Transition! } type State { name: String! }
    type Instance { id: ID! status: String! revision: Int! state: State }
    type Transition { cursor: String! sequence: Int! kind: String! from: String to: String! event: String instance: Instance! }`;
  const subscribe = (): AsyncIterable<object> => {
    subscribers++;
    return pubSub.subscribe('yoga');
  };
  const schema = createSchema({
    typeDefs,
    resolvers: { Subscription: { transitions: { subscribe, resolve: (it: object) => it } } },
  });
  const yoga = createYoga({ schema, logging: false });
  serveGraphql(
    {
      execute: (args) => Object(args.rootValue).execute(args),
      subscribe: (args) => Object(args.rootValue).subscribe(args),
      async onSubscribe(context, _, { query, variables }) {
        const { execute, subscribe, contextFactory } = yoga.getEnveloped({ ...context });
        const document = parse(query);
        const errors = validate(schema, document);
        const contextValue = await contextFactory();
        return errors.length > 0
          ? errors
          : { schema, document, variableValues: variables, contextValue, rootValue: { execute, subscribe } };
      },
    },
    sockets,
  );
} else {
  sockets.on('connection', (socket) => {
    socket.on('message', (data) =>
      String(data).includes('subscribe') ? subscribers++ : socket.send('{"type":"connection_ack"}'),
    );
  });
  await subscribeClient.subscribe('raw');
  subscribeClient.on('message', (_, transition) => {
    const message = `{"id":"1","type":"next","payload":{"data":{"transitions":${transition}}}}`;
    for (const socket of sockets.clients) socket.send(message);
  });
}
server.on('request', (_, response) => response.end(`fse_subscribers ${subscribers}`));
server.listen(0, '127.0.0.1', () => console.log(`ready at http://127.0.0.1:${Object(server.address()).port};`));
