import type { ReactNode, Ref } from 'react';

interface Props {
  label: string;
  className: string;
  ref?: Ref<HTMLElement>;
  children: ReactNode;
}

/** Content that scrolls within the page. Not every browser lets the keyboard reach such an area by itself. */
export function ScrollArea({ label, className, ref, children }: Props): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys scroll only what has the focus
    <figure ref={ref} className={`scroll-area ${className}`} aria-label={label} tabIndex={0}>
      {children}
    </figure>
  );
}
