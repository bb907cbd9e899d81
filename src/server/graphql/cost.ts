import {
  type DocumentNode,
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  valueFromASTUntyped,
} from 'graphql';
import { LIMITS } from '../../protocol/limits.js';
import { overLimit } from '../../service/input.js';
import { fragmentsOf } from './shape-limits.js';

/** The lists whose length the workflow files decide: what is usual, and the most there is. */
export type ListSizes = Record<'workflowTypes' | 'workflows' | 'states' | 'events', { usual: number; most: number }>;

type Variables = Readonly<Record<string, unknown>>;
type Cost = (variables: Variables, sizes: ListSizes) => number;

const SIZED_BY_FILES: Record<string, keyof ListSizes> = {
  'Query.workflowTypes': 'workflowTypes',
  'BusinessObject.workflowTypes': 'workflows',
  'BusinessObject.workflows': 'workflows',
  'WorkflowType.versions': 'workflows',
  'WorkflowType.states': 'states',
  'WorkflowType.stateCounts': 'states',
  'WorkflowInstance.events': 'events',
  'State.events': 'events',
  'State.predecessors': 'events',
};

const SIZED_BY_ARGUMENT: Record<string, { name: string; limit: number }> = {
  'Query.businessObjects': { name: 'keys', limit: LIMITS.keys },
  'Query.instances': { name: 'first', limit: LIMITS.pageSize },
  'WorkflowInstance.transitions': { name: 'last', limit: LIMITS.pageSize },
};

/** Fields that cost far more than reading a value. A request holds at most 100 mutations. */
const WEIGHTS: Record<string, number> = {
  'Query.instances': 1000,
  'WorkflowType.source': 50,
  'WorkflowType.mermaid': 100,
};
const MUTATION_WEIGHT = 4900;
const DEFAULT_PAGE = 50;

function argumentSize(field: FieldNode, { name, limit }: { name: string; limit: number }): Cost {
  const argument = field.arguments?.find((each) => each.name.value === name);
  return (variables) => {
    const value = argument && valueFromASTUntyped(argument.value, variables);
    const size = Array.isArray(value)
      ? value.length
      : typeof value === 'number'
        ? value
        : name === 'keys'
          ? 1
          : DEFAULT_PAGE;
    if (size > limit) throw overLimit(`\`${name}\``, limit.toLocaleString('en'));
    return Math.max(1, size);
  };
}

/**
 * Returns the check of a valid operation's cost: one for each field that its answer may hold.
 * A list counts at its usual length, but at its longest once a path goes through it again.
 */
export function costCheck(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): (variables: Variables, sizes: ListSizes) => void {
  const fragments = fragmentsOf(document);

  const ofSet = (set: SelectionSetNode, type: GraphQLObjectType, path: string[]): Cost => {
    const parts = set.selections.flatMap((selection) => {
      if (selection.kind === Kind.FIELD) return [ofField(selection, type, path)];
      const fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value);
      return fragment ? [ofSet(fragment.selectionSet, type, path)] : [];
    });
    return (variables, sizes) => parts.reduce((sum, part) => sum + part(variables, sizes), 0);
  };

  const ofField = (field: FieldNode, parent: GraphQLObjectType, path: string[]): Cost => {
    const name = `${parent.name}.${field.name.value}`;
    const weight = parent === schema.getMutationType() ? MUTATION_WEIGHT : (WEIGHTS[name] ?? 1);
    const type = getNamedType(parent.getFields()[field.name.value]?.type);
    if (!field.selectionSet || !isObjectType(type)) return () => weight;
    const inner = ofSet(field.selectionSet, type, [...path, name]);
    const [argument, list] = [SIZED_BY_ARGUMENT[name], SIZED_BY_FILES[name]];
    const bound = path.includes(name) ? 'most' : 'usual';
    const size: Cost = argument ? argumentSize(field, argument) : (_, sizes) => (list ? sizes[list][bound] : 1);
    return (variables, sizes) => weight + size(variables, sizes) * inner(variables, sizes);
  };

  const root = schema.getRootType(operation.operation);
  const cost = root ? ofSet(operation.selectionSet, root, []) : () => 0;
  const defaults = (operation.variableDefinitions ?? []).flatMap(({ variable, defaultValue }) =>
    defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)]] : [],
  );
  return (variables, sizes) => {
    const total = Math.ceil(cost({ ...Object.fromEntries(defaults), ...variables }, sizes));
    if (total > LIMITS.queryCost) {
      throw overLimit(`the query's cost of ${total.toLocaleString('en')}`, LIMITS.queryCost.toLocaleString('en'));
    }
  };
}
