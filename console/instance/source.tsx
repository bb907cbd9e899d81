import { memo, type ReactNode } from 'react';
import { ScrollArea } from '../ui/scroll-area.js';

interface Props {
  label: string;
  text: string;
  /** A line's number, from 1. */
  marked?: number | undefined;
  /** Shows only this many lines on each side of the marked one. */
  around?: number;
}

export const Source = memo(function Source({ label, text, marked, around }: Props): ReactNode {
  const lines = text
    .trimEnd()
    .split(/\r\n|\r|\n/)
    .map((content, index) => ({ content, number: index + 1 }))
    .filter(({ number }) => around === undefined || Math.abs(number - (marked ?? 1)) <= around);
  return (
    <ScrollArea className="source" label={label}>
      <pre>
        {lines.map(({ content, number }) => {
          const Line = number === marked ? 'mark' : 'span';
          return (
            <Line key={number} className="line">
              <span className="line-number">{number}</span>
              {content}
            </Line>
          );
        })}
      </pre>
    </ScrollArea>
  );
});
