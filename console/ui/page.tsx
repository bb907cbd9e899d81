import { type ReactNode, useEffect, useRef } from 'react';

interface Props {
  title: string;
  lead?: ReactNode;
  /** Beside the title. */
  tools?: ReactNode;
  children: ReactNode;
}

let navigated = false;
addEventListener('hashchange', () => {
  navigated = true;
});

export function Page({ title, lead, tools, children }: Props): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · FSE console`;
  }, [title]);
  // No page loads between views, so nothing else would tell a screen reader or the Tab key that one has changed.
  useEffect(() => {
    if (!navigated) return;
    scrollTo(0, 0);
    heading.current?.focus({ preventScroll: true });
  }, []);
  return (
    <div className="page">
      <div className="page-head">
        <div>
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {lead && <div className="lead">{lead}</div>}
        </div>
        {tools}
      </div>
      {children}
    </div>
  );
}
