import type { ExampleSubjectsQuery } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { byProminence } from '../object/suggestions.js';

export const ExampleSubjects = graphql(`
  query ExampleSubjects {
    workflowTypes {
      name
      businessObjectTypes
      contextKeys
      states {
        events {
          name
          contextKeys
        }
      }
    }
  }
`);

const INTRODUCTION = `# Press the run button and choose an operation.
# It is sent as the console's identity in this tab.
# To be someone else, fill the Headers pane:
#   { "x-fse-roles": "fse-operator" }
#   { "authorization": "Bearer TOKEN" }`;

const WORKFLOWS = `query Workflows {
  viewer { actor roles }
  workflowTypes {
    name
    version
    stateCounts { state count }
  }
}`;

const WORK_LIST = `query WorkList {
  instances(filter: { actionable: true }, first: 10) {
    totalCount
    nodes { id state { name } events { name } }
  }
}`;

const WATCH_ALL = `# Leave this running, and act in another tab.
subscription WatchTransitions {
  transitions { cursor kind from to event instance { id } }
}`;

/** A key that is no GraphQL name can be given only through a variable, so the examples leave it out. */
function contextArgument(keys: string[]): string {
  const fields = keys.filter((key) => /^[A-Za-z_]\w*$/.test(key)).map((key) => `${key}: "100"`);
  return fields.length > 0 ? `, context: { ${fields.join(', ')} }` : '';
}

function examplesOn(workflow: ExampleSubjectsQuery['workflowTypes'][number]): string[] {
  const type = workflow.businessObjectTypes[0] ?? 'Item';
  const id = JSON.stringify(`${workflow.name}.${type}.example-1`);
  const object = `businessObject(type: ${JSON.stringify(type)}, key: "example-1") {
    workflows { id status state { name } events { name contextKeys } }
  }`;
  const start = `mutation Start {
  start(id: ${id}${contextArgument(workflow.contextKeys)}) {
    created
    instance { status state { name } }
  }
}`;
  const signals = (workflow.states[0]?.events.slice(0, 1) ?? []).map(
    ({ name, contextKeys }) => `mutation Signal {
  signal(id: ${id}, event: ${JSON.stringify(name)}${contextArgument(contextKeys)}) {
    outcome
    message
    instance { state { name } variables }
  }
}`,
  );
  return [start, ...signals, `query OneObject {\n  ${object}\n}`, `subscription WatchObject {\n  ${object}\n}`];
}

/** Operations that work as they stand on the workflows being served. */
export function examplesFor(workflows: ExampleSubjectsQuery['workflowTypes']): string {
  const specific = byProminence(workflows).slice(0, 1).flatMap(examplesOn);
  return `${[INTRODUCTION, WORKFLOWS, ...specific, WORK_LIST, WATCH_ALL].join('\n\n')}\n`;
}
