import { graphql } from '../generated/index.js';

const ObjectChanges = graphql(`
  subscription ObjectChanges($type: String!, $key: String!) {
    businessObject(type: $type, key: $key) {
      workflows {
        id
      }
      workflowTypes {
        id
      }
    }
  }
`);

const FileChanges = graphql(`
  subscription FileChanges {
    workflowTypes {
      versions {
        id
      }
    }
  }
`);

/** It also tells of an instance that was erased, or hidden from the viewer. */
export function changesOf(object: { type: string; key: string }): { query: string; variables: object } {
  return { query: String(ObjectChanges), variables: object };
}

export const FILE_CHANGES = { query: String(FileChanges), variables: {} };
