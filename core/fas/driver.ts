import type { Clock } from '../base/clock.ts';
import type { Line } from '../lines/line.ts';
import { DEFAULT_CONFIG, type UnitConfig } from './config.ts';
import { DriverError } from './driver-error.ts';
import type { OpenOptions } from './interlock.ts';
import { UNIT_COUNT, decodeMinor } from './minor.ts';
import { Unit, type Opening } from './unit.ts';

/** The driver: up to sixteen units, each wired to a line. */
export class Driver {
  readonly #clock: Clock;
  readonly #units = new Map<number, Unit>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Wires a line to the lowest free unit, and returns that unit's number. */
  attach(line: Line, config: Partial<UnitConfig> = {}): number {
    const number = Array.from({ length: UNIT_COUNT }).findIndex((_, index) => !this.#units.has(index));
    if (number < 0) throw new DriverError('ENXIO', `All ${UNIT_COUNT} units are in use.`);
    this.#units.set(number, new Unit(line, this.#clock, { ...DEFAULT_CONFIG, ...config }));
    return number;
  }

  /** Ends every use of a unit, and closes its line. */
  async detach(number: number): Promise<void> {
    const unit = this.unit(number);
    this.#units.delete(number);
    unit.shutDown();
    await unit.wire.line.close();
  }

  unit(number: number): Unit {
    const unit = this.#units.get(number);
    if (!unit) throw new DriverError('ENXIO', `Unit ${number} has no line.`);
    return unit;
  }

  /** Throws ENXIO for a unit with no line. The handle is refused with EBUSY where the interlock says so. */
  open(minor: number, options: OpenOptions = {}): Opening {
    if (!Number.isInteger(minor) || minor < 0 || minor > 255)
      throw new DriverError('ENXIO', `There is no minor ${minor}.`);
    return this.unit(decodeMinor(minor).unit).open({ minor, options });
  }
}

/** The order in which to serve units: the fastest first, and those that cannot overrun last. */
export function byUrgency(a: Unit, b: Unit): number {
  const rank = ({ wire }: Unit): number => (wire.config.noOverrun ? 0 : wire.transmitter.format.baud);
  return rank(b) - rank(a);
}
