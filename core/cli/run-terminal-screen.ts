// Shows the PC's text screen in the user's terminal.
import type { Frame, TextFrame } from '../screen/frame.ts';
import { screenRows, screenText } from '../screen/text.ts';

const CSI = '\x1b[';
/** The PC orders its colours blue, green, red; a terminal, red, green, blue. */
const TERMINAL_COLOURS = [0, 4, 2, 6, 1, 5, 3, 7];
const PLAIN_ATTRIBUTE = 0x07;
const GRAPHICS_NOTE = 'The program shows graphics. Use the app to see them, or --screen FILE.png.';

function style(attribute: number, blink: boolean): string {
  if (attribute === PLAIN_ATTRIBUTE) return `${CSI}0m`;
  const foreground = (attribute & 0x08 ? 90 : 30) + TERMINAL_COLOURS[attribute & 7];
  const background = (attribute & 0x80 && !blink ? 100 : 40) + TERMINAL_COLOURS[(attribute >> 4) & 7];
  return `${CSI}0;${foreground};${background}${attribute & 0x80 && blink ? ';5' : ''}m`;
}

function styledRows(frame: TextFrame, glyphs: string, width: number): string[] {
  return screenRows(frame, glyphs).map((text, row) => {
    const attributeAt = (column: number): number => frame.cells[(row * frame.columns + column) * 2 + 1];
    return [...text.slice(0, width)]
      .map((glyph, column) => {
        const changes = column === 0 || attributeAt(column) !== attributeAt(column - 1);
        return (changes ? style(attributeAt(column), frame.blink) : '') + glyph;
      })
      .join('');
  });
}

export class TerminalScreen {
  readonly #terminal: NodeJS.WriteStream;
  readonly #glyphs: string;
  #shown: string[] = [];
  #frame: Frame | undefined;

  constructor(terminal: NodeJS.WriteStream, glyphs: string) {
    this.#terminal = terminal;
    this.#glyphs = glyphs;
    terminal.write(`${CSI}?1049h${CSI}2J`);
    terminal.on('resize', () => {
      this.#shown = [];
      if (this.#frame) this.show(this.#frame);
    });
  }

  show(frame: Frame): void {
    this.#frame = frame;
    const [width, height] = [this.#terminal.columns || 80, this.#terminal.rows || 25];
    const cursor = frame.kind === 'text' ? frame.cursor : undefined;
    const allRows = frame.kind === 'text' ? styledRows(frame, this.#glyphs, width) : [GRAPHICS_NOTE];
    // Most terminals open a row short of the PC's 25, so the view follows the cursor.
    const first = Math.max(0, (cursor?.row ?? 0) - height + 1);
    const rows = allRows.slice(first, first + height);
    let text = `${CSI}?25l`;
    for (let row = 0; row < Math.max(rows.length, this.#shown.length); row++) {
      if (rows[row] !== this.#shown[row]) text += `${CSI}${row + 1}H${CSI}0m${CSI}2K${rows[row] ?? ''}`;
    }
    if (cursor) text += `${CSI}${cursor.row - first + 1};${cursor.column + 1}H${CSI}?25h`;
    this.#shown = rows;
    this.#terminal.write(text);
  }

  /** Gives the terminal back, leaving the last screen in it as text. */
  close(): void {
    const last = this.#frame?.kind === 'text' ? screenText(this.#frame, this.#glyphs) : '';
    this.#frame = undefined;
    this.#terminal.write(`${CSI}0m${CSI}?25h${CSI}?1049l${last}`);
  }
}
