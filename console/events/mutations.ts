import { graphql } from '../generated/index.js';

export const Start = graphql(`
  mutation Start($id: ID!, $context: StringMap, $restart: Boolean = false) {
    start(id: $id, context: $context, restart: $restart) {
      created
    }
  }
`);

export const Signal = graphql(`
  mutation Signal($id: ID!, $event: String!, $context: StringMap, $requestId: String!) {
    signal(id: $id, event: $event, context: $context, requestId: $requestId) {
      outcome
      message
    }
  }
`);
