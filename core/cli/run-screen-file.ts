import { accessSync, constants, writeFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { UserError, messageOf } from '../base/errors.ts';
import { CodePage } from '../node/code-page.ts';
import type { Frame } from '../screen/frame.ts';
import { rasterize } from '../screen/rasterize.ts';
import { screenText } from '../screen/text.ts';

function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new UserError(`Cannot save the screen to ${path}: ${messageOf(error)}. Name a file that you can write.`);
  }
}

/** Refuses a `--screen` file before the run, rather than after it. */
export function checkScreenFile(path: string): void {
  if (!/\.(txt|png)$/i.test(path)) throw new UserError(`"--screen ${path}" names no format: end it in .txt or .png.`);
  writing(path, () => accessSync(dirname(path), constants.W_OK));
}

export async function saveScreen(path: string, frame: Frame, codePage: number): Promise<void> {
  if (extname(path).toLowerCase() === '.png') {
    const { PNG } = await import('pngjs');
    const { width, height, rgba } = rasterize(frame);
    const image = Object.assign(new PNG({ width, height }), { data: Buffer.from(rgba.buffer) });
    return writing(path, () => writeFileSync(path, PNG.sync.write(image)));
  }
  if (frame.kind !== 'text')
    throw new UserError(`The screen shows graphics, which ${path} cannot hold. Use a .png file.`);
  writing(path, () => writeFileSync(path, screenText(frame, new CodePage(codePage).glyphs)));
}
