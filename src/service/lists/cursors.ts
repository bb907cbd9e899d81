import type { Position } from '../../store/ranges.js';
import { badInput } from '../input.js';

/** A cursor of the orders by start is as in format 1. */
export function formatCursor({ due, place }: Position): string {
  return `${due ? '2' : '1'}.${Buffer.from(due + place).toString('base64url')}`;
}

export function readCursor(cursor: string, byDue: boolean): Position {
  const text = Buffer.from(cursor.slice(2), 'base64url').toString();
  const [, due = '', place] = (byDue ? /^(\d{15})(\d{13}\P{Cc}+)$/u : /^()(\d{13}\P{Cc}+)$/u).exec(text) ?? [];
  if (place && cursor.startsWith(byDue ? '2.' : '1.')) return { due, place };
  throw badInput('`after` is no `endCursor` of `instances` in this order');
}
