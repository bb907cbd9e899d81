import { Description } from '../grammar/tokens.js';
import type { Piece } from './pieces.js';

const WIDTH = 110;
const INDENT = '    ';

const hasComment = ({ above }: Piece): boolean => above.some(Boolean);

/** Moves the later lines of a description to a new margin, which leaves its text as it is. */
function indented({ text, type }: Piece, margin: string): string {
  if (type !== Description || !text.includes('\n')) return text;
  const [first = '', ...rest] = text.slice(0, -3).split('\n');
  const old = rest.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  const moved = rest.map((line, index) => {
    if (index === rest.length - 1 && !line.trim()) return margin;
    return line.length > old ? margin + INDENT + line.slice(old) : '';
  });
  return `${[first, ...moved].join('\n')}-->`;
}

/** Whether pieces can share one line. */
export function fits(depth: number, pieces: readonly Piece[]): boolean {
  let width = depth * INDENT.length - 1;
  return pieces.every((piece, index) => {
    width += piece.text.length + Number(!piece.glued);
    const isBroken = piece.text.includes('\n') || (index > 0 && (hasComment(piece) || pieces[index - 1]?.after));
    return width <= WIDTH && !isBroken;
  });
}

/** The lines of a formatted file. */
export class Page {
  readonly #lines: string[] = [];

  /** One blank line, unless there is one, or nothing or only an opening brace comes before. */
  gap(): void {
    if (this.#lines.at(-1) && !this.#opened) this.#lines.push('');
  }

  #opened = false;

  /** Writes what stands above a piece, with the blank lines of its author where `spaced`. */
  comments(depth: number, piece: Piece | undefined, spaced: boolean): void {
    for (const comment of piece?.above.splice(0) ?? []) {
      if (comment) this.#add(INDENT.repeat(depth) + comment);
      else if (spaced) this.gap();
    }
  }

  /** Writes pieces on one line, and on further ones only where a comment forces that. */
  line(depth: number, pieces: readonly Piece[]): void {
    let [text, level] = ['', depth];
    for (const [index, piece] of pieces.entries()) {
      if (text && hasComment(piece)) this.#add(text);
      if (hasComment(piece)) text = '';
      if (!text) {
        level = index > 0 && pieces[index - 1]?.text !== '}' ? depth + 1 : depth;
        this.comments(level, piece, false);
      }
      text += (text ? (piece.glued ? '' : ' ') : INDENT.repeat(level)) + indented(piece, INDENT.repeat(level));
      if (piece.after) this.#add(`${text} ${piece.after}`);
      if (piece.after) text = '';
    }
    if (text) this.#add(text);
    this.#opened = pieces.at(-1)?.text === '{';
  }

  /** Comments before a closing brace belong to what it closes. */
  close(depth: number, pieces: readonly Piece[], spaced: boolean): void {
    this.comments(depth + 1, pieces[0], spaced);
    if (this.#lines.at(-1) === '') this.#lines.pop();
    this.line(depth, pieces);
  }

  toString(): string {
    return `${this.#lines.join('\n').trimEnd()}\n`;
  }

  #add(line: string): void {
    this.#lines.push(line);
    this.#opened = false;
  }
}
