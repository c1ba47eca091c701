// A minor device number names a unit and the way that it is opened.

export const UNIT_COUNT = 16;
/** In the order of bits 7 and 6. */
export const MODES = ['direct', 'dialout', 'dialin', 'dialin-shared'] as const;
/** In the order of bits 5 and 4. */
export const FLOWS = ['none', 'full', 'output', 'half'] as const;

export type Mode = (typeof MODES)[number];
export type Flow = (typeof FLOWS)[number];

export interface Minor {
  readonly unit: number;
  readonly mode: Mode;
  readonly flow: Flow;
}

export function encodeMinor({ unit, mode, flow }: Minor): number {
  return (MODES.indexOf(mode) << 6) | (FLOWS.indexOf(flow) << 4) | unit;
}

export function decodeMinor(minor: number): Minor {
  return { unit: minor & 15, mode: MODES[(minor >> 6) & 3], flow: FLOWS[(minor >> 4) & 3] };
}

export const HIGHEST_ASY_MINOR = 47;

/** The FAS minor number for one of Interactive's asy driver, from 0 to 47. */
export function fromAsyMinor(minor: number): number {
  const mode = (['direct', 'dialin-shared', 'dialout'] as const)[minor >> 4];
  if (mode === undefined) throw new RangeError(`${minor} is not an asy minor number: use 0 to ${HIGHEST_ASY_MINOR}.`);
  return encodeMinor({ unit: minor & 15, mode, flow: 'none' });
}

export function isDialIn(mode: Mode): boolean {
  return mode === 'dialin' || mode === 'dialin-shared';
}
