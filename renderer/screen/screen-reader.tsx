import { useEffect, useRef, useState, type ReactNode } from 'react';

/** A busy screen is read out no more often than this. */
const ANNOUNCE_MS = 700;

/** The screen's text for a screen reader: all of it to browse, and new lines spoken as they appear. */
export function ScreenReaderText({ rows }: { readonly rows: readonly string[] | undefined }): ReactNode {
  const lines = rows?.map((row) => row.trimEnd()) ?? ['The screen shows graphics.'];
  const latest = useRef(lines);
  const [news, setNews] = useState('');
  useEffect(() => void (latest.current = lines));
  useEffect(() => {
    let spoken = new Set<string>();
    const timer = setInterval(() => {
      const fresh = latest.current.filter((line) => line !== '' && !spoken.has(line));
      spoken = new Set(latest.current);
      if (fresh.length > 0) setNews(fresh.join('\n'));
    }, ANNOUNCE_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <div className="unseen">
      <pre role="document" aria-label="DOS screen">
        {lines.join('\n').trimEnd()}
      </pre>
      <div aria-live="polite">{news}</div>
    </div>
  );
}
