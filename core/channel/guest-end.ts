import type { ModemStatus, Signals } from '../base/serial.ts';
import { ChannelEnd } from './end.ts';
import {
  Cell,
  OUTWARD_DATA_LIMIT,
  URGENT_DATA_LIMIT,
  packFormat,
  packSignals,
  unpackSignals,
  unpackStatus,
  type UartFormat,
} from './layout.ts';

/** The UART's end of a port's channel. */
export class GuestEnd extends ChannelEnd {
  #lastStatus = -1;
  #waitingFormat: UartFormat | undefined;
  #waitingSignals: Signals | undefined;
  #waitingDtrDrop = false;
  #signalsTimeUs = 0;

  /** Returns false, and sends nothing, while the driver is behind. An urgent byte stands before a change of DTR. */
  sendByte(byte: number, isUrgent = false): boolean {
    const limit = isUrgent ? URGENT_DATA_LIMIT : OUTWARD_DATA_LIMIT;
    if (!this.flushSettings() || this.outward.length >= limit) return false;
    this.outward.push(byte & 0xff);
    this.notify();
    return true;
  }

  sendFormat(format: UartFormat): void {
    this.#waitingFormat = format;
    this.flushSettings();
  }

  /** `timeMs` is the guest's clock, from which the driver keeps the width of a pulse. */
  sendSignals(signals: Signals, timeMs: number): void {
    const before = unpackSignals(Atomics.exchange(this.cells, Cell.LATEST_SIGNALS, packSignals(signals)));
    if (before.dtr && !signals.dtr && !this.#waitingDtrDrop) {
      this.#waitingDtrDrop = true;
      Atomics.add(this.cells, Cell.DTR_DROPS, 1);
    }
    this.#waitingSignals = signals;
    this.#signalsTimeUs = Math.round(timeMs * 1000) | 0;
    if (!this.flushSettings()) this.notify();
  }

  /**
   * Queues the settings that a full ring kept back, and returns whether none is left. Only a guest that changes them
   * about 2000 times behind blocked output fills it; the changes then merge into the latest, keeping a drop of DTR.
   */
  flushSettings(): boolean {
    const format = this.#waitingFormat;
    const signals = this.#waitingSignals;
    if (!format && !signals) return true;
    if (this.outward.room < 5) return false;
    if (format) this.outward.push(packFormat(format));
    if (signals) {
      if (this.#waitingDtrDrop && signals.dtr) {
        this.outward.push(packSignals({ ...signals, dtr: false }), this.#signalsTimeUs);
      }
      this.outward.push(packSignals(signals), this.#signalsTimeUs);
    }
    this.#waitingFormat = this.#waitingSignals = undefined;
    this.#waitingDtrDrop = false;
    this.notify();
    return true;
  }

  /** Reports bytes that were lost on this side. */
  countLoss(direction: 'tx' | 'rx', count: number): void {
    Atomics.add(this.cells, Cell[direction], count);
    this.notify();
  }

  /** Bytes that `takeByte` can return. */
  get available(): number {
    return this.inward.length;
  }

  /** The next byte, with its `Mark` bits above it (`marks << 8`), or -1. It counts as held until `setHeld` says less. */
  takeByte(): number {
    if (this.inward.length === 0) return -1;
    const word = this.inward.peek();
    Atomics.add(this.cells, Cell.HELD_BY_UART, 1);
    this.inward.skip(1);
    this.notify();
    return word;
  }

  /** How many received bytes the program has yet to read. A lost carrier waits for them. */
  setHeld(count: number): void {
    if (Atomics.exchange(this.cells, Cell.HELD_BY_UART, count) !== 0 && count === 0) this.notify();
  }

  /** The program has asked for no more bytes, so it is not to blame for those that wait. */
  setHeldByRts(isHeld: boolean): void {
    if (Atomics.exchange(this.cells, Cell.HELD_BY_RTS, Number(isHeld)) === 1 && !isHeld) this.notify();
  }

  /** The next change of the modem lines, if any. A new end starts with their present state. */
  takeStatus(): ModemStatus | undefined {
    let word: number;
    if (this.statuses.length > 0) {
      word = this.statuses.peek();
      this.statuses.skip(1);
    } else {
      word = Atomics.load(this.cells, Cell.LATEST_STATUS);
      if (word === this.#lastStatus || this.statuses.length > 0) return undefined;
    }
    this.#lastStatus = word;
    return unpackStatus(word);
  }

  /** Full duplex: a program that has raised RTS, and then lowers it, is given no more bytes until it raises it. */
  get rtsGatesDelivery(): boolean {
    return Atomics.load(this.cells, Cell.RTS_GATE) !== 0;
  }
}
