import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { BrowserWindow, Rectangle } from 'electron';
import { z } from 'zod';
import { writeAtomically } from '../core/node/write-atomically.ts';

const FIRST_SIZE = { width: 1280, height: 840 };
/** Enough of the title bar to take hold of. */
const GRIP_PIXELS = 60;

const SAVED = z.object({
  version: z.literal(1),
  bounds: z.object({ x: z.int32(), y: z.int32(), width: z.int32().positive(), height: z.int32().positive() }),
  isMaximized: z.boolean(),
});

export interface WindowState {
  readonly bounds: Partial<Rectangle>;
  readonly isMaximized: boolean;
}

function read(path: string): z.infer<typeof SAVED> | undefined {
  try {
    return SAVED.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    return undefined;
  }
}

function isReachable({ x, y, width }: Rectangle, area: Rectangle): boolean {
  const isAcross = x + width >= area.x + GRIP_PIXELS && x + GRIP_PIXELS <= area.x + area.width;
  return isAcross && y >= area.y - GRIP_PIXELS / 2 && y + GRIP_PIXELS <= area.y + area.height;
}

/** Where the window last stood, if a screen is still there. `workAreas` begins with the primary screen's. */
export function loadWindowState(path: string, workAreas: readonly Rectangle[]): WindowState {
  const saved = read(path);
  if (saved && workAreas.some((area) => isReachable(saved.bounds, area))) return saved;
  const { width, height } = saved?.bounds ?? FIRST_SIZE;
  return {
    bounds: { width: Math.min(width, workAreas[0].width), height: Math.min(height, workAreas[0].height) },
    isMaximized: saved?.isMaximized ?? false,
  };
}

export function saveWindowState(path: string, window: BrowserWindow): void {
  const state = { version: 1, bounds: window.getNormalBounds(), isMaximized: window.isMaximized() };
  mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, `${JSON.stringify(state, undefined, 2)}\n`, "window's place");
}
