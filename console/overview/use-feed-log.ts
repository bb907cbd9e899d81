import { useEffect, useState } from 'react';
import { useSession } from '../session/session.js';
import { FeedLog } from './feed-log.js';

/** Follows the feed from when it is first shown, and on through other views, so that coming back shows what happened. */
export function useFeedLog(shown: boolean): FeedLog {
  const { gateway } = useSession();
  const [log] = useState(() => new FeedLog());
  const [wanted, setWanted] = useState(shown);
  if (shown && !wanted) setWanted(true);
  useEffect(() => (wanted ? log.follow(gateway) : undefined), [log, gateway, wanted]);
  return log;
}
