import { expect, test } from 'vitest';
import type { Frame } from '../../core/screen/frame.ts';
import { shownSize } from './picture.ts';

const ROOM = { width: 1500, height: 900 };

test.each([
  [720, 400, 1440, 800],
  [360, 400, 1440, 800],
  [320, 200, 1280, 800],
  [640, 200, 1280, 800],
  [640, 480, 640, 480],
])('%i by %i dots fill 4:3, or take %i by %i whole pixels', (width, height, across, down) => {
  const frame = { kind: 'graphics', width, height } as Frame;
  expect(shownSize(frame, ROOM, 'fit')).toEqual({ width: 1200, height: 900 });
  expect(shownSize(frame, ROOM, 'whole')).toEqual({ width: across, height: down });
  expect(shownSize(frame, { width: 200, height: 900 }, 'whole')).toEqual({ width: 200, height: 150 });
});
