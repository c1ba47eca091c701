import { Mark, type ModemStatus } from '../base/serial.ts';

/** What has happened on a unit since it was attached. */
export interface Counters {
  received: number;
  sent: number;
  lostReceived: number;
  lostSent: number;
  parityErrors: number;
  framingErrors: number;
  breaks: number;
  /** Changes of each input. */
  changes: Record<keyof ModemStatus, number>;
}

export function newCounters(): Counters {
  const changes = { cts: 0, dsr: 0, dcd: 0, ri: 0 };
  return { received: 0, sent: 0, lostReceived: 0, lostSent: 0, parityErrors: 0, framingErrors: 0, breaks: 0, changes };
}

export function countMarks(counters: Counters, marks: Uint8Array): void {
  for (const mark of marks) {
    if (mark & Mark.BREAK) counters.breaks++;
    else if (mark & Mark.FRAMING) counters.framingErrors++;
    else if (mark & Mark.PARITY) counters.parityErrors++;
  }
}

export function countChanges(counters: Counters, before: ModemStatus, after: ModemStatus): void {
  for (const line of ['cts', 'dsr', 'dcd', 'ri'] as const) if (before[line] !== after[line]) counters.changes[line]++;
}
