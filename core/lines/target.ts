import type { Clock } from '../base/clock.ts';
import type { KeyTable } from '../base/keys.ts';
import type { PortSpec } from '../base/port-spec.ts';
import type { Line } from './line.ts';

export interface LineContext {
  readonly clock: Clock;
  /** What relative paths in a SPEC start from. */
  readonly folder: string;
}

/** A kind of thing that a SPEC can name. Its module stays small, and `open` imports the line itself on demand. */
export interface Target {
  /** For example `tcp://HOST:PORT`. */
  readonly syntax: string;
  readonly help: string;
  /** The keys of this target alone. */
  readonly keys: KeyTable;
  matches(target: string): boolean;
  /**
   * SPECs with one identity are one line, opened once and shared through the driver's interlock.
   * Undefined where each use makes a line of its own.
   */
  identify(spec: PortSpec, context: LineContext): string | undefined;
  /** Rejects with a `UserError` that names the port, the cause and the remedy. */
  open(spec: PortSpec, context: LineContext): Promise<Line>;
}
