import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { compile } from '../../src/language/compile.js';
import type { Definition } from '../../src/language/definition.js';
import { formatDiagnostic } from '../../src/language/diagnostic.js';
import { versionedName } from '../../src/language/version.js';
import { messageOf } from '../../src/protocol/errors.js';
import type { Logger } from '../../src/protocol/log.js';
import { stampOf } from '../../src/support/file-stamp.js';
import { findFiles } from './find.js';

interface KnownFile {
  stamp: string;
  lastGood: Definition | undefined;
  missing: boolean;
}

function shown(path: string): string {
  const near = relative('.', path);
  return near.startsWith('..') ? path : near;
}

/**
 * The definitions in a set of files. It looks at their sizes and times at each `scan` and does not rely on file system
 * events, which network mounts, container volumes and swapped symbolic links do not send.
 */
export class WorkflowFiles {
  /** In order of first appearance, so that of two files with one name and version the older keeps it. */
  readonly #files = new Map<string, KnownFile>();
  definitions: readonly Definition[] = [];

  constructor(
    private readonly patterns: readonly string[],
    private readonly log: Logger,
  ) {}

  /** The first scan, which fails where nothing can be served. */
  load(): this {
    this.scan();
    if (this.definitions.length > 0) return this;
    const places = this.patterns.map((pattern) => resolve(pattern)).join(', ');
    const why = this.#files.size > 0 ? 'every workflow file has errors' : 'there is no workflow file';
    throw new Error(`${why} in ${places}; name others with -w, or write a starter with \`fse init\``);
  }

  /** `definitions` becomes a new array exactly when a file has changed. */
  scan(): void {
    const paths = new Set(findFiles(this.patterns));
    let changed = false;
    for (const path of paths) changed = this.#read(path) || changed;
    for (const [path, file] of this.#files) {
      // An editor that saves by rename leaves a moment with no file, so one must be missing twice.
      if (!paths.has(path) && file.missing) changed = this.#files.delete(path);
      file.missing = !paths.has(path);
    }
    if (changed) this.definitions = this.#distinct();
  }

  #read(path: string): boolean {
    const file = this.#files.get(path) ?? { stamp: '', lastGood: undefined, missing: false };
    const stamp = stampOf(path);
    if (stamp === undefined || stamp === file.stamp) return false;
    file.stamp = stamp;
    this.#files.set(path, file);

    const definition = this.#compile(path);
    if (!definition) {
      const consequence = file.lastGood ? 'its last good definition stays in use' : 'it is skipped';
      this.log.error({}, `${shown(path)} cannot be used; ${consequence}`);
    }
    if (!definition || definition.hash === file.lastGood?.hash) return false;
    file.lastGood = definition;
    return true;
  }

  #compile(path: string): Definition | undefined {
    try {
      const { definition, diagnostics, source } = compile(readFileSync(path), path);
      for (const diagnostic of diagnostics) {
        this.log[diagnostic.severity === 'error' ? 'error' : 'warn'](
          {},
          formatDiagnostic(diagnostic, shown(path), source),
        );
      }
      return definition;
    } catch (error) {
      this.log.error({}, messageOf(error));
      return undefined;
    }
  }

  #distinct(): Definition[] {
    const chosen = new Map<string, { path: string; definition: Definition }>();
    for (const [path, { lastGood: definition }] of this.#files) {
      if (!definition) continue;
      const name = versionedName(definition);
      const first = chosen.get(name);
      if (first)
        this.log.error({}, `${shown(first.path)} and ${shown(path)} both define \`${name}\`; the second is skipped`);
      else chosen.set(name, { path, definition });
    }
    return Array.from(chosen.values(), ({ definition }) => definition);
  }
}
