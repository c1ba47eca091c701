/** Cells counted row by row from the top left: where the drag began, and where it is now. Both are selected. */
export interface Selection {
  readonly anchor: number;
  readonly head: number;
}

export interface Span {
  readonly row: number;
  readonly start: number;
  readonly end: number;
}

export function selectedSpans({ anchor, head }: Selection, columns: number): Span[] {
  const [first, last] = [Math.min(anchor, head), Math.max(anchor, head)];
  const spans = [];
  for (let row = Math.floor(first / columns); row * columns <= last; row++) {
    spans.push({ row, start: Math.max(0, first - row * columns), end: Math.min(columns, last + 1 - row * columns) });
  }
  return spans;
}

export function selectedText(selection: Selection, rows: readonly string[]): string {
  return selectedSpans(selection, rows[0].length)
    .map(({ row, start, end }) => (rows[row] ?? '').slice(start, end).trimEnd())
    .join('\n');
}
