import type { ReactNode } from 'react';

interface Props {
  className: string;
  label?: string;
  onSubmit(): void;
  children: ReactNode;
}

export function Form({ className, label, onSubmit, children }: Props): ReactNode {
  return (
    <form
      className={className}
      aria-label={label}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}
