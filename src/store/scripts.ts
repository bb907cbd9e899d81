import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { packageFile } from '../support/package-files.js';

export interface Script {
  source: string;
  sha: string;
}

const REQUIRE = /require\('([\w/-]+)'\)/g;
const folder = (...names: string[]): string => packageFile('src', 'store', 'lua', ...names);

/** Redis has no `require`, so each module that a script needs goes before it, as a function that runs once. */
function assemble(name: string): Script {
  const modules = new Map<string, string>();
  const link = (file: string): string =>
    readFileSync(folder(`${file}.lua`), 'utf8').replace(REQUIRE, (_, needed: string) => {
      const variable = needed.replace(/\W/g, '_');
      if (!modules.has(needed)) modules.set(needed, `local ${variable} = (function()\n${link(needed)}end)()\n`);
      return variable;
    });
  const body = link(name);
  const source = [...modules.values(), body].join('');
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

let scripts: Map<string, Script> | undefined;

/** All are read at once, so that a package that is upgraded on disk cannot give a running process a mixture. */
function allScripts(): Map<string, Script> {
  scripts ??= new Map(
    readdirSync(folder())
      .filter((file) => file.endsWith('.lua'))
      .map((file) => file.replace('.lua', ''))
      .map((name) => [name, assemble(name)]),
  );
  return scripts;
}

/** The script `lua/NAME.lua`, whose head says what it takes and gives. */
export function scriptNamed(name: string): Script {
  const script = allScripts().get(name);
  if (!script) throw new Error(`there is no script ${name}.lua`);
  return script;
}

/** The Redis commands that the scripts run. */
export function scriptCommands(): string[] {
  const calls = [...allScripts().values()].flatMap(({ source }) => [...source.matchAll(/redis\.call\('(\w+)'/g)]);
  return [...new Set(calls.map(([, command = '']) => command))].sort();
}

/** A script's long texts, which travel beside its JSON arguments so that neither side escapes them. */
export class Texts {
  readonly all: string[] = [];

  /** Gives what `request.text` takes. */
  add(text: string): number {
    return this.all.push(text) + 2;
  }
}

/** Replies are our own scripts' output, so their shape is known. */
export function parseReply<T>(reply: unknown): T {
  return JSON.parse(String(reply));
}

export function listReply(reply: unknown): unknown[] {
  return Array.isArray(reply) ? reply : [];
}

/** A reply that holds names and values in turn. */
export function pairsReply(reply: unknown): [string, string][] {
  const list = listReply(reply);
  return list.flatMap((name, at): [string, string][] => (at % 2 === 0 ? [[String(name), String(list[at + 1])]] : []));
}
