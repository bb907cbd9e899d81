export const MAX_ID_BYTES = 255;
/** A lone surrogate has no UTF-8 form, so two such texts could meet in one key. Databases refuse control characters. */
export const UNFIT_IN_ID = /[\p{Cc}\p{Cs}]/u;

export interface InstanceId {
  workflow: string;
  type: string;
  key: string;
}

export function formatId({ workflow, type, key }: InstanceId): string {
  return `${workflow}.${type}.${key}`;
}

/** Splits `workflow.type.key`, of which only the key may hold dots. */
export function parseId(id: string): InstanceId | undefined {
  const first = id.indexOf('.');
  const second = id.indexOf('.', first + 1);
  if (first < 1 || second < first + 2 || second === id.length - 1) return undefined;
  return { workflow: id.slice(0, first), type: id.slice(first + 1, second), key: id.slice(second + 1) };
}
