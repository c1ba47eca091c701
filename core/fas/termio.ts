import { DEFAULT_FORMAT, type Format } from '../base/serial.ts';
import type { UnitConfig } from './config.ts';
import type { Flow } from './minor.ts';

/** A port's settings, by their names in termio. A `baud` of 0 is B0: it hangs up, and keeps the rate. */
export interface Termio extends Format {
  /** Ignore the carrier. */
  readonly clocal: boolean;
  readonly cread: boolean;
  /** Hang up at the last close. */
  readonly hupcl: boolean;
  /** Refuse further opens that are not privileged. */
  readonly xclude: boolean;
  /** Obey XOFF; send XOFF; let any byte end an XOFF. */
  readonly ixon: boolean;
  readonly ixoff: boolean;
  readonly ixany: boolean;
  /** Clear the top bit of each received byte. */
  readonly istrip: boolean;
  /** SCO's flags, which count when the minor number names no flow control. */
  readonly ctsflow: boolean;
  readonly rtsflow: boolean;
  readonly crtsfl: boolean;
  readonly ortsfl: boolean;
}

export const DEFAULT_TERMIO: Termio = {
  ...DEFAULT_FORMAT,
  clocal: false,
  cread: true,
  hupcl: true,
  xclude: false,
  ixon: false,
  ixoff: false,
  ixany: false,
  istrip: false,
  ctsflow: false,
  rtsflow: false,
  crtsfl: false,
  ortsfl: false,
};

export interface Handshake {
  /** The HO_ lines hold output. */
  readonly gatesOutput: boolean;
  /** What the handshake output shows: room for input, output in progress, or the program's wish. */
  readonly rts: 'room' | 'output' | 'program';
}

export const HANDSHAKES: Record<Flow, Handshake> = {
  none: { gatesOutput: false, rts: 'program' },
  full: { gatesOutput: true, rts: 'room' },
  output: { gatesOutput: true, rts: 'program' },
  half: { gatesOutput: true, rts: 'output' },
};

export function handshakeOf(flow: Flow, termio: Termio, config: UnitConfig): Handshake {
  if (flow !== 'none') return HANDSHAKES[flow];
  const { ctsflow, rtsflow } = termio;
  if (termio.clocal && !config.newCtsRts) return HANDSHAKES.none;
  if (!ctsflow && !rtsflow) return termio.crtsfl ? HANDSHAKES.full : HANDSHAKES.none;
  const isFullDuplex = config.newCtsRts || (config.scoFlags === '3.2.4.2' && !termio.ortsfl);
  return { gatesOutput: ctsflow, rts: !rtsflow ? 'program' : isFullDuplex ? 'room' : 'output' };
}
