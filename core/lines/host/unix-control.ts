import type { Format, Framing, ModemStatus } from '../../base/serial.ts';
import { NO_ERRORS, type ErrorCounts, type PortControl } from './port-control.ts';
import type { UnixCalls } from './system-calls.ts';

/** The same on Linux and macOS. */
const TIOCM = { dtr: 0x002, rts: 0x004, cts: 0x020, dcd: 0x040, ri: 0x080, dsr: 0x100 };
const [IGNBRK, BRKINT, IGNPAR, PARMRK, INPCK, ISTRIP] = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20];

/** A system's numbers for the things that both have. */
export interface UnixDialect {
  readonly ioctls: Record<'getLines' | 'raise' | 'lower' | 'breakOn' | 'breakOff' | 'queued' | 'get' | 'set', number>;
  readonly termios: { readonly bytes: number; readonly controlOffset: number };
  readonly control: Record<'CS6' | 'CSTOPB' | 'PARENB' | 'PARODD' | 'CMSPAR' | 'HUPCL' | 'CRTSCTS', number>;
  readonly flush: { readonly input: number; readonly output: number };
}

export function integer(value = 0): Buffer {
  return Buffer.from(Int32Array.of(value).buffer);
}

/** Termios and the modem-line ioctls. */
export abstract class UnixControl implements PortControl {
  readonly hasModemLines: boolean;
  protected readonly calls: UnixCalls;
  readonly #dialect: UnixDialect;

  constructor(calls: UnixCalls, dialect: UnixDialect) {
    this.calls = calls;
    this.#dialect = dialect;
    this.hasModemLines = this.succeeds(() => calls.ioctl(dialect.ioctls.getLines, integer()));
  }

  abstract setFormat(format: Format): Format;
  abstract setLowLatency(enabled: boolean): void;

  markErrors(): boolean {
    const termios = this.readTermios();
    termios.writeInt32LE((termios.readInt32LE() & ~(IGNBRK | BRKINT | IGNPAR | ISTRIP)) | PARMRK | INPCK);
    this.writeTermios(termios);
    // What came before this moment is unmarked, and came at a rate that nobody chose.
    this.calls.tcflush(this.#dialect.flush.input);
    return true;
  }

  setLine(line: 'dtr' | 'rts', level: boolean): void {
    this.calls.ioctl(this.#dialect.ioctls[level ? 'raise' : 'lower'], integer(TIOCM[line]));
  }

  setBreak(isOn: boolean): void {
    this.calls.ioctl(this.#dialect.ioctls[isOn ? 'breakOn' : 'breakOff']);
  }

  setHandshake(enabled: boolean): void {
    const { CRTSCTS } = this.#dialect.control;
    this.writeTermios(this.withControl(this.readTermios(), CRTSCTS, enabled ? CRTSCTS : 0));
  }

  async readStatus(): Promise<ModemStatus> {
    const lines = integer();
    await this.calls.ioctlLater(this.#dialect.ioctls.getLines, lines);
    const isHigh = (line: keyof ModemStatus): boolean => (lines.readInt32LE() & TIOCM[line]) !== 0;
    return { cts: isHigh('cts'), dsr: isHigh('dsr'), dcd: isHigh('dcd'), ri: isHigh('ri') };
  }

  takeErrors(): ErrorCounts {
    return NO_ERRORS;
  }

  queuedOutput(): number {
    const count = integer();
    this.calls.ioctl(this.#dialect.ioctls.queued, count);
    return count.readInt32LE();
  }

  discardOutput(): void {
    this.calls.tcflush(this.#dialect.flush.output);
  }

  /** CMSPAR outlives a close, and would turn the next program's even parity into space. */
  prepareClose(keepLines: boolean): void {
    const { CMSPAR, CRTSCTS, HUPCL } = this.#dialect.control;
    const termios = this.readTermios();
    termios.writeInt32LE(termios.readInt32LE() & ~(PARMRK | INPCK));
    this.writeTermios(this.withControl(termios, CMSPAR | CRTSCTS | (keepLines ? HUPCL : 0), 0));
  }

  protected succeeds(action: () => void): boolean {
    try {
      action();
      return true;
    } catch {
      return false;
    }
  }

  protected readTermios(): Buffer {
    const termios = Buffer.alloc(this.#dialect.termios.bytes);
    this.calls.ioctl(this.#dialect.ioctls.get, termios);
    return termios;
  }

  protected writeTermios(termios: Buffer): void {
    this.calls.ioctl(this.#dialect.ioctls.set, termios);
  }

  protected withControl(termios: Buffer, mask: number, bits: number): Buffer {
    const offset = this.#dialect.termios.controlOffset;
    termios.writeInt32LE((termios.readInt32LE(offset) & ~mask) | bits, offset);
    return termios;
  }

  protected withFraming(termios: Buffer, { dataBits, parity, stopBits }: Framing): Buffer {
    const { CS6, CSTOPB, PARENB, PARODD, CMSPAR } = this.#dialect.control;
    const parityBits = {
      none: 0,
      even: PARENB,
      odd: PARENB | PARODD,
      space: PARENB | CMSPAR,
      mark: PARENB | PARODD | CMSPAR,
    };
    const bits = ((dataBits - 5) * CS6) | (stopBits > 1 ? CSTOPB : 0) | parityBits[parity];
    return this.withControl(termios, (3 * CS6) | CSTOPB | PARENB | PARODD | CMSPAR, bits);
  }

  protected framingOf(termios: Buffer): Framing {
    const { CS6, CSTOPB, PARENB, PARODD, CMSPAR } = this.#dialect.control;
    const control = termios.readInt32LE(this.#dialect.termios.controlOffset);
    const dataBits = (5 + (control & (3 * CS6)) / CS6) as Framing['dataBits'];
    const [whenOdd, whenEven] = control & CMSPAR ? (['mark', 'space'] as const) : (['odd', 'even'] as const);
    return {
      dataBits,
      parity: !(control & PARENB) ? 'none' : control & PARODD ? whenOdd : whenEven,
      stopBits: !(control & CSTOPB) ? 1 : dataBits === 5 ? 1.5 : 2,
    };
  }
}
