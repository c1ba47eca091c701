// The library entry, `dosline/fas`.
export type { Clock, Timer } from '../base/clock.ts';
export { Mark, type Format, type ModemStatus, type Signals } from '../base/serial.ts';
export { SteppedClock } from '../base/stepped-clock.ts';
export type { TraceEvent } from '../base/trace.ts';
export type { Line, LineListener, LineTraits } from '../lines/line.ts';
export { BAUD_TABLES, type UnitConfig } from './config.ts';
export { DriverError } from './driver-error.ts';
export { Driver } from './driver.ts';
export type { Handle } from './handle.ts';
export type { OpenOptions } from './interlock.ts';
export { decodeMinor, encodeMinor, fromAsyMinor, type Flow, type Minor, type Mode } from './minor.ts';
export type { Termio } from './termio.ts';
export type { Opening, Unit } from './unit.ts';
export type { WireSnapshot } from './wire.ts';
