import { useMemo, useSyncExternalStore } from 'react';
import { parseRoute, type Route } from './route.js';

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  return useMemo(() => parseRoute(hash), [hash]);
}

export function navigate(link: string): void {
  location.hash = link;
}
