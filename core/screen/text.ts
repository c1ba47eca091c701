import type { TextFrame } from './frame.ts';

/** The screen's rows, a character for each cell. `glyphs` holds the 256 characters of the machine's code page. */
export function screenRows(frame: TextFrame, glyphs: string): string[] {
  return Array.from({ length: frame.rows }, (_, row) => {
    let text = '';
    for (let column = 0; column < frame.columns; column++)
      text += glyphs[frame.cells[(row * frame.columns + column) * 2]];
    return text;
  });
}

/** The screen as a text file: no spaces at the ends of lines, and no empty lines at the end. */
export function screenText(frame: TextFrame, glyphs: string): string {
  const rows = screenRows(frame, glyphs).map((row) => row.trimEnd());
  return `${rows.join('\n').trimEnd()}\n`;
}
