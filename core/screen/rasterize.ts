import type { Frame, TextFrame } from './frame.ts';

export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly rgba: Uint8ClampedArray<ArrayBuffer>;
}

/** Which of the blinking things are lit at this moment. */
export interface BlinkPhase {
  readonly text: boolean;
  readonly cursor: boolean;
}

/** The VGA repeats the eighth dot of these characters in the ninth, so that boxes join. */
const LINE_DRAWING = { first: 0xc0, last: 0xdf };

function drawText(frame: TextFrame, phase: BlinkPhase): Uint8Array {
  const { columns, rows, cells, cellWidth, cellHeight, font, cursor } = frame;
  const width = columns * cellWidth;
  const pixels = new Uint8Array(width * rows * cellHeight);
  for (let cell = 0; cell < columns * rows; cell++) {
    const [row, column] = [Math.floor(cell / columns), cell % columns];
    const character = cells[cell * 2];
    const attribute = cells[cell * 2 + 1];
    const background = (attribute >> 4) & (frame.blink ? 7 : 15);
    const hidden = frame.blink && attribute >= 0x80 && !phase.text;
    const joins = character >= LINE_DRAWING.first && character <= LINE_DRAWING.last;
    const hasCursor = phase.cursor && cursor?.row === row && cursor.column === column;
    for (let line = 0; line < cellHeight; line++) {
      const glyph = hidden ? 0 : font[character * cellHeight + line];
      const isCursor = hasCursor && line >= cursor.top && line <= cursor.bottom;
      const dots = isCursor ? 0x1ff : (glyph << 1) | (joins ? glyph & 1 : 0);
      const start = (row * cellHeight + line) * width + column * cellWidth;
      for (let dot = 0; dot < cellWidth; dot++)
        pixels[start + dot] = dots & (0x100 >> dot) ? attribute & 15 : background;
    }
  }
  return pixels;
}

export function rasterize(frame: Frame, phase: BlinkPhase = { text: true, cursor: true }): Picture {
  const isText = frame.kind === 'text';
  const width = isText ? frame.columns * frame.cellWidth : frame.width;
  const pixels = isText ? drawText(frame, phase) : frame.pixels;
  const rgba = new Uint8ClampedArray(pixels.length * 4).fill(255);
  const { palette } = frame;
  for (let index = 0; index < pixels.length; index++) {
    const colour = pixels[index] * 3;
    rgba[index * 4] = palette[colour];
    rgba[index * 4 + 1] = palette[colour + 1];
    rgba[index * 4 + 2] = palette[colour + 2];
  }
  return { width, height: pixels.length / width, rgba };
}
