/** 256 colours, as red, green and blue bytes. */
export type Palette = Uint8Array;

export interface TextFrame {
  readonly kind: 'text';
  readonly columns: number;
  readonly rows: number;
  /** A character byte and an attribute byte for each cell, row by row. */
  readonly cells: Uint8Array;
  /** 8 or 9 dots. */
  readonly cellWidth: number;
  readonly cellHeight: number;
  /** `cellHeight` bytes for each of the 256 characters. */
  readonly font: Uint8Array;
  /** An attribute's colours index the first 16. */
  readonly palette: Palette;
  /** Whether an attribute's top bit blinks the character, rather than brightening the background. */
  readonly blink: boolean;
  readonly cursor?: { readonly column: number; readonly row: number; readonly top: number; readonly bottom: number };
}

export interface GraphicsFrame {
  readonly kind: 'graphics';
  readonly width: number;
  readonly height: number;
  /** A palette index for each dot, row by row. */
  readonly pixels: Uint8Array;
  readonly palette: Palette;
}

/** One picture of the PC's screen. Whatever its size in dots, a monitor showed it at 4:3. */
export type Frame = TextFrame | GraphicsFrame;
