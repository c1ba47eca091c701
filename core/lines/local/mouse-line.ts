import { Alarm } from '../../base/alarm.ts';
import type { Clock } from '../../base/clock.ts';
import type { Signals } from '../../base/serial.ts';
import { BaseLine, VIRTUAL_TRAITS } from '../base-line.ts';
import type { LineTraits, MouseMotion } from '../line.ts';

/** A mouse answers "M" this long after it gets power. */
const POWER_UP_MS = 14;
/** Three 7-bit characters at 1200 bit/s. Motion in between adds up, so the cursor never lags behind a queue. */
const PACKET_MS = 23;
const PACKET = { SYNC: 0b100_0000, LEFT: 0b010_0000, RIGHT: 0b001_0000 };
const MOST_WAITING_CLICKS = 16;

/** A two-button Microsoft serial mouse, powered by DTR and RTS. */
export class MouseLine extends BaseLine {
  readonly traits: LineTraits = { ...VIRTUAL_TRAITS, defaultFlow: 'none' };
  readonly #powerUp: Alarm;
  readonly #pace: Alarm;
  #dx = 0;
  #dy = 0;
  #buttons = 0;
  #clicks: number[] = [];

  constructor(clock: Clock) {
    super();
    this.#powerUp = new Alarm(clock, () => this.receive(Buffer.from('M')));
    this.#pace = new Alarm(clock, () => this.#sendPacket());
  }

  write(bytes: Uint8Array): number {
    return bytes.length;
  }

  moveMouse({ dx, dy, buttons }: MouseMotion): void {
    if (!hasPower(this.signals) || this.#powerUp.isSet || this.inboxRoom === 0) return;
    this.#dx += Math.round(dx);
    this.#dy += Math.round(dy);
    if (buttons !== (this.#clicks.at(-1) ?? this.#buttons)) this.#clicks.splice(MOST_WAITING_CLICKS, 1, buttons);
    if (!this.#pace.isSet) this.#sendPacket();
  }

  protected override signalsChanged(before: Signals): void {
    if (!hasPower(this.signals)) this.release();
    else if (!hasPower(before)) this.#powerUp.restart(POWER_UP_MS);
  }

  protected override release(): void {
    this.#powerUp.cancel();
    this.#pace.cancel();
    this.#dx = this.#dy = 0;
    this.#clicks = [];
  }

  #sendPacket(): void {
    if (this.#dx === 0 && this.#dy === 0 && this.#clicks.length === 0) return;
    const [dx, dy] = [this.#dx, this.#dy].map((distance) => Math.max(-127, Math.min(127, distance)));
    this.#dx -= dx;
    this.#dy -= dy;
    this.#buttons = this.#clicks.shift() ?? this.#buttons;
    const buttons = (this.#buttons & 1 ? PACKET.LEFT : 0) | (this.#buttons & 2 ? PACKET.RIGHT : 0);
    const topBits = ((dy & 0xc0) >> 4) | ((dx & 0xc0) >> 6);
    this.receive(Uint8Array.of(PACKET.SYNC | buttons | topBits, dx & 0x3f, dy & 0x3f));
    this.#pace.restart(PACKET_MS);
  }
}

function hasPower({ dtr, rts }: Signals): boolean {
  return dtr && rts;
}
