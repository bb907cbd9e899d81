/** Natural order: `v10` comes after `v9`, and any version after none. */
export function compareVersions(a: string | undefined, b: string | undefined): number {
  if (a === b) return 0;
  if (a === undefined) return -1;
  if (b === undefined) return 1;
  const left = a.match(/\d+|\D+/g) ?? [];
  const right = b.match(/\d+|\D+/g) ?? [];
  for (const [index, x] of left.entries()) {
    const y = right[index];
    if (y === undefined) return 1;
    const [p, q] = /^\d/.test(x) && /^\d/.test(y) ? [BigInt(x), BigInt(y)] : [x, y];
    if (p !== q) return p < q ? -1 : 1;
  }
  return left.length < right.length || a < b ? -1 : 1;
}

export function versionedName({ name, version }: { name: string; version?: string | undefined }): string {
  return version === undefined ? name : `${name}@${version}`;
}

/** The highest version of each workflow, by name. Of two that are equal, the first counts. */
export function highestVersions<T extends { name: string; version?: string | undefined }>(
  all: Iterable<T>,
): Map<string, T> {
  const highest = new Map<string, T>();
  for (const each of all) {
    const known = highest.get(each.name);
    if (!known || compareVersions(each.version, known.version) > 0) highest.set(each.name, each);
  }
  return highest;
}
