import { compile } from './compile.js';
import type { Diagnostic } from './diagnostic.js';
import { type ParsedWorkflow, toParsedForm } from './parsed-form.js';

export interface CheckResult {
  /** Null when any diagnostic is an error. */
  workflow: ParsedWorkflow | null;
  diagnostics: Diagnostic[];
}

/** Parses and checks a workflow, given as text or as a file's bytes. It never throws. */
export function check(source: string | Uint8Array, options: { path?: string } = {}): CheckResult {
  const { definition, diagnostics } = compile(source, options.path);
  return { workflow: definition ? toParsedForm(definition) : null, diagnostics };
}
