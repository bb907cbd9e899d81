import { formatDiagnostic } from '../../language/diagnostic.js';
import { toMermaid } from '../../language/diagram.js';
import { compileFile } from '../source-file.js';

export function diagram(file: string): void {
  const { definition, diagnostics, source } = compileFile(file);
  if (definition) process.stdout.write(toMermaid(definition));
  else throw new Error(diagnostics.map((each) => formatDiagnostic(each, file, source)).join('\n'));
}
