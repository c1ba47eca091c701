import { useEffect, useRef, useState } from 'react';
import { messageOf } from '../../core/base/errors.ts';

/**
 * The latest answer of `ask`, asked again after `intervalMs`, and at once when `ask` changes. Only one question is
 * ever open, so fast scrolling or a slow service builds no queue.
 */
export function usePolled<T>(ask: () => Promise<T>, intervalMs: number): { value?: T; error?: string } {
  const [answer, setAnswer] = useState<{ value?: T; error?: string }>({});
  const open = useRef<Promise<unknown>>(undefined);
  const lastShown = useRef('');
  useEffect(() => {
    let isCurrent = true;
    let timer: number | undefined;
    const show = (next: { value?: T; error?: string }): void => {
      // A quiet line gives the same answer every time, which need not be drawn again.
      const text = JSON.stringify(next);
      if (text !== lastShown.current) setAnswer((shown) => ({ value: shown.value, ...next }));
      lastShown.current = text;
    };
    const poll = async (): Promise<void> => {
      await open.current;
      if (!isCurrent) return;
      if (!document.hidden) {
        open.current = ask().then(
          (value) => show({ value }),
          (error: unknown) => show({ error: messageOf(error) }),
        );
        await open.current;
      }
      if (isCurrent) timer = window.setTimeout(poll, intervalMs);
    };
    void poll();
    return () => {
      isCurrent = false;
      window.clearTimeout(timer);
    };
  }, [ask, intervalMs]);
  return answer;
}
