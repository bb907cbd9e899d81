import type { Publication, View } from './view.js';

/** What the publish activity is given. A `change` is a view with only the variables that differ from the one before it. */
export type PackedBatch = (Publication | (Omit<Publication, 'view'> & { change: View }))[];

/** A parent has a transition for each child and a list of them all, which would make its history grow as their square. */
export function packBatch(batch: Publication[]): PackedBatch {
  return batch.map((publication, index) => {
    const { view, ...rest } = publication;
    const before = batch[index - 1]?.view.variables;
    if (!before || !view.childGroups) return publication;
    const changed = Object.entries(view.variables).filter(([name, text]) => before[name] !== text);
    return { ...rest, change: { ...view, variables: Object.fromEntries(changed) } };
  });
}

export function unpackBatch(batch: PackedBatch): Publication[] {
  let variables: View['variables'] = {};
  return batch.map((each) => {
    if ('view' in each) {
      variables = each.view.variables;
      return each;
    }
    const { change, ...rest } = each;
    variables = { ...variables, ...change.variables };
    return { ...rest, view: { ...change, variables } };
  });
}
