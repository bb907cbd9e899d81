export interface Position {
  line: number;
  column: number;
}

export interface Diagnostic extends Position {
  severity: 'error' | 'warning';
  /** Names the check, and stays the same from release to release. */
  code: string;
  message: string;
}

export const FILE_START: Position = { line: 1, column: 1 };

export function byPosition(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}

export function error(code: string, { line, column }: Position, message: string): Diagnostic {
  return { severity: 'error', code, line, column, message };
}

export function warning(code: string, at: Position, message: string): Diagnostic {
  return { ...error(code, at, message), severity: 'warning' };
}

const EXCERPT_WIDTH = 160;

/** `file:line:column`, the message, the source line and a caret. */
export function formatDiagnostic(diagnostic: Diagnostic, file: string, source: string): string {
  const { line, column, severity, message } = diagnostic;
  const heading = `${file}:${line}:${column}: ${severity}: ${message}`;
  const whole = source.split('\n', line)[line - 1];
  if (!whole?.trim()) return heading;
  const start = Math.max(0, column - 1 - EXCERPT_WIDTH / 2);
  const text = whole.slice(start, start + EXCERPT_WIDTH).replace(/(?!\t)\p{Cc}/gu, '\ufffd');
  const lead = text.slice(0, column - 1 - start).replace(/[^\t]/gu, ' ');
  return `${heading}\n  ${text}\n  ${lead}^`;
}
