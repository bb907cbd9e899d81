/** The items of a JSON array of strings. Undefined for any other text. */
export function readArray(text: string): string[] | undefined {
  // A nested array would only be parsed to be turned away.
  if (!/^\[\s*["\]]/.test(text)) return undefined;
  try {
    const items: unknown[] = JSON.parse(text);
    return items.every((item) => typeof item === 'string') ? items : undefined;
  } catch {
    return undefined;
  }
}

/** Every text is a list: `""` the empty one, and any that is no array a list of one. */
export function itemsOf(text: string): string[] {
  return text === '' ? [] : (readArray(text) ?? [text]);
}

export function formatList(items: readonly string[]): string {
  return items.length === 0 ? '' : JSON.stringify(items);
}
