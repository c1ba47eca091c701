import { useEffect, useRef, type ReactNode } from 'react';
import type { Frame } from '../../core/screen/frame.ts';
import { paint, type Size } from './picture.ts';

/** Half the pace of a VGA's cursor, which is restful and halves the drawing. Blinking text keeps its own pace. */
const BLINK_MS = 230;

interface DisplayProps {
  readonly frame: Frame;
  /** In device pixels. */
  readonly size: Size;
  readonly isBlinking: boolean;
}

export function Display({ frame, size: { width, height }, isBlinking }: DisplayProps): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const blinks = isBlinking && frame.kind === 'text' && !matchMedia('(prefers-reduced-motion)').matches;
    // Each new frame starts lit, so the cursor is never lost while typing.
    let beat = 0;
    let request = 0;
    const draw = (): void => {
      const phase = {
        cursor: beat % 2 === 0,
        text: !blinks || Math.floor(performance.now() / (2 * BLINK_MS)) % 2 === 0,
      };
      if (canvas.current) paint(canvas.current, frame, { width, height }, phase);
      beat++;
    };
    const redraw = (): void => {
      cancelAnimationFrame(request);
      request = requestAnimationFrame(draw);
    };
    draw();
    const timer = blinks ? setInterval(redraw, BLINK_MS) : undefined;
    return () => {
      clearInterval(timer);
      cancelAnimationFrame(request);
    };
  }, [frame, width, height, isBlinking]);
  return <canvas ref={canvas} aria-hidden />;
}
