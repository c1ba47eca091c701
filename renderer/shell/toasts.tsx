import { CircleAlert, Info, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { messageOf, type Notice } from '../../core/base/errors.ts';
import { Store, useStore } from '../connection/store.ts';
import { IconButton } from '../controls/buttons.tsx';

const MOST_TOASTS = 3;
const SHOWN_MS = { info: 2500, warning: 12_000, error: 30_000 };

export const LEVEL_ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert };

const toasts = new Store<readonly Notice[]>([]);

function dismiss(notice: Notice): void {
  toasts.set(toasts.get().filter((other) => other !== notice));
}

export function toast(notice: Notice): void {
  toasts.set([...toasts.get().filter(({ text }) => text !== notice.text), notice].slice(-MOST_TOASTS));
  setTimeout(() => dismiss(notice), SHOWN_MS[notice.level]);
}

export function report(error: unknown): void {
  toast({ level: 'error', text: messageOf(error) });
}

export function Toasts(): ReactNode {
  return (
    <div className="toasts" role="log" aria-label="Messages">
      {useStore(toasts).map((notice) => {
        const Icon = LEVEL_ICONS[notice.level];
        return (
          <div key={notice.text} className={`toast ${notice.level}`}>
            <Icon />
            <p>{notice.text}</p>
            <IconButton icon={X} label="Dismiss" onClick={() => dismiss(notice)} />
          </div>
        );
      })}
    </div>
  );
}
