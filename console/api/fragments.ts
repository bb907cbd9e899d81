import { graphql } from '../generated/index.js';

graphql(`
  fragment Definition on WorkflowType {
    id
    name
    version
    display
    description
    roles
    businessObjectTypes
    contextKeys
    states {
      name
      display
      description
      roles
      canEnd
      parent {
        name
      }
      events {
        ...Event
      }
      predecessors {
        events
        source {
          name
        }
      }
    }
  }
`);

graphql(`
  fragment Event on Event {
    name
    display
    description
    roles
    targets
    contextKeys
  }
`);

graphql(`
  fragment Standing on WorkflowInstance {
    id
    status
    deadline
    updatedAt
    businessObject {
      type
      key
    }
    state {
      name
      display
    }
    pendingAction {
      name
      since
    }
    incident {
      message
      line
      at
    }
  }
`);

graphql(`
  fragment Instance on WorkflowInstance {
    ...Standing
    variables
    events {
      name
    }
    type {
      ...Definition
    }
  }
`);
