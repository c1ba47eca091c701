// Telnet (RFC 854), with binary transmission (RFC 856). Input may be split at any byte.

export const [SE, BREAK, SB, WILL, WONT, DO, DONT, IAC] = [240, 243, 250, 251, 252, 253, 254, 255];
export const Option = { BINARY: 0, ECHO: 1, SUPPRESS_GO_AHEAD: 3, LINE_MODE: 34, COM_PORT: 44 } as const;
export const [NUL, LF, CR] = [0, 10, 13];
/** The rest of a longer one is dropped. */
const MOST_SUBNEGOTIATION_BYTES = 256;

export interface TelnetListener {
  data(bytes: Uint8Array): void;
  send(bytes: number[]): void;
  /** The first byte is the option. */
  subnegotiation?(bytes: Buffer): void;
  /** The peer has agreed to, or refused, an option on our side. */
  answered?(option: number, agreed: boolean): void;
  break?(): void;
}

/** The options of one direction. */
class Side {
  readonly #states = new Map<number, 'asked' | 'on'>();

  constructor(
    private readonly wanted: readonly number[],
    private readonly verbs: { yes: number; no: number },
    private readonly send: (bytes: number[]) => void,
  ) {}

  stateOf(option: number): 'asked' | 'on' | undefined {
    return this.#states.get(option);
  }

  ask(option: number): void {
    if (this.#states.has(option)) return;
    this.#states.set(option, 'asked');
    this.send([IAC, this.verbs.yes, option]);
  }

  /** Answers only a change of state, so that two ends never loop. */
  hear(option: number, isYes: boolean): void {
    const before = this.#states.get(option);
    const agrees = isYes && this.wanted.includes(option);
    if (agrees) this.#states.set(option, 'on');
    else this.#states.delete(option);
    if (isYes ? before === undefined : before === 'on') this.send([IAC, this.verbs[agrees ? 'yes' : 'no'], option]);
  }
}

type State = 'data' | 'command' | 'option' | 'subnegotiation' | 'subnegotiation command';

export class Telnet {
  readonly ours: Side;
  readonly theirs: Side;
  readonly #listener: TelnetListener;
  #state: State = 'data';
  #verb = 0;
  #data: number[] = [];
  #subnegotiation: number[] = [];
  /** The replies to one piece of input go in one write, so that a flood of questions is cheap. */
  #replies: number[] | undefined;
  #receivedReturn = false;
  #sentReturn = false;

  /** `ours` and `theirs` are the options that each end may use. */
  constructor(options: { ours: readonly number[]; theirs: readonly number[] }, listener: TelnetListener) {
    this.#listener = listener;
    const send = (bytes: number[]): void => this.#send(bytes);
    this.ours = new Side(options.ours, { yes: WILL, no: WONT }, send);
    this.theirs = new Side(options.theirs, { yes: DO, no: DONT }, send);
  }

  askForBinary(): void {
    for (const option of [Option.BINARY, Option.SUPPRESS_GO_AHEAD]) {
      this.ours.ask(option);
      this.theirs.ask(option);
    }
  }

  decode(input: Uint8Array): void {
    const replies: number[] = (this.#replies = []);
    for (const byte of input) this.#state = this.#next(byte);
    this.#flush();
    this.#replies = undefined;
    this.#listener.send(replies);
  }

  /** Outside binary mode a CR must be followed by LF or NUL. The NUL waits for the next byte, or for `finishReturn`. */
  encode(bytes: Uint8Array): number[] {
    const isBinary = this.ours.stateOf(Option.BINARY) !== undefined;
    const output: number[] = [];
    for (const byte of bytes) {
      if (this.#sentReturn && byte !== LF && !isBinary) output.push(NUL);
      this.#sentReturn = byte === CR && !isBinary;
      if (byte === IAC) output.push(IAC);
      output.push(byte);
    }
    return output;
  }

  /** No LF has come after the last CR, so it gets its NUL. */
  finishReturn(): void {
    if (this.#sentReturn) this.#listener.send([NUL]);
    this.#sentReturn = false;
  }

  subnegotiate(bytes: readonly number[]): void {
    this.#send([IAC, SB, ...bytes.flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte)), IAC, SE]);
  }

  #send(bytes: number[]): void {
    if (this.#replies) this.#replies.push(...bytes);
    else this.#listener.send(bytes);
  }

  #next(byte: number): State {
    switch (this.#state) {
      case 'data':
        return byte === IAC ? 'command' : this.#takeData(byte);
      case 'command':
        return byte === IAC ? this.#takeData(byte) : this.#takeCommand(byte);
      case 'option':
        return this.#takeOption(byte);
      case 'subnegotiation':
        return byte === IAC ? 'subnegotiation command' : this.#takeParameter(byte);
      case 'subnegotiation command':
        if (byte === IAC) return this.#takeParameter(byte);
        if (byte !== SE) return this.#takeCommand(byte);
        this.#listener.subnegotiation?.(Buffer.from(this.#subnegotiation));
        return 'data';
    }
  }

  #takeData(byte: number): State {
    if (!(this.#receivedReturn && byte === NUL)) this.#data.push(byte);
    this.#receivedReturn = byte === CR && this.theirs.stateOf(Option.BINARY) !== 'on';
    return 'data';
  }

  #takeCommand(byte: number): State {
    this.#flush();
    this.#verb = byte;
    this.#subnegotiation = [];
    if (byte === BREAK) this.#listener.break?.();
    return byte >= WILL ? 'option' : byte === SB ? 'subnegotiation' : 'data';
  }

  #takeOption(option: number): State {
    const verb = this.#verb;
    if (verb === WILL || verb === WONT) {
      this.theirs.hear(option, verb === WILL);
    } else {
      this.ours.hear(option, verb === DO);
      this.#listener.answered?.(option, verb === DO);
    }
    return 'data';
  }

  #takeParameter(byte: number): State {
    if (this.#subnegotiation.length < MOST_SUBNEGOTIATION_BYTES) this.#subnegotiation.push(byte);
    return 'subnegotiation';
  }

  #flush(): void {
    const data = this.#data;
    this.#data = [];
    if (data.length > 0) this.#listener.data(Uint8Array.from(data));
  }
}
