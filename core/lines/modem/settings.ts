/** The S-registers that have an effect, by number. */
export const S = {
  ANSWER_RINGS: 0,
  RING_COUNT: 1,
  ESCAPE: 2,
  RETURN: 3,
  LINE_FEED: 4,
  BACKSPACE: 5,
  CARRIER_WAIT_SECONDS: 7,
  GUARD_FIFTIETHS: 12,
  DTR_HUNDREDTHS: 25,
} as const;

/** What `&W` stores and `Z` restores. */
export interface Settings {
  /** The commands that only set a value, by their letters. */
  readonly switches: Record<Switch, number>;
  readonly registers: Uint8Array;
}

/** Each switch's factory value, and its highest. */
export const SWITCHES = {
  E: [1, 1],
  Q: [0, 2],
  V: [1, 1],
  X: [4, 7],
  '&C': [1, 2],
  '&D': [2, 3],
  '&K': [3, 6],
} as const;
export type Switch = keyof typeof SWITCHES;

/** Above this, S2 turns the escape off. */
export const HIGHEST_ESCAPE = 127;

/**
 * A modem that waits for calls is set up as FAS's manual asks: dropping DTR resets it, which undoes whatever a dial-out
 * changed, and a caller's `+++`, echoed by the BBS, is no escape.
 */
export function factorySettings({ answerRings, dialsIn }: { answerRings: number; dialsIn: boolean }): Settings {
  const registers = new Uint8Array(256);
  registers.set([answerRings, 0, 43, 13, 10, 8, 2, 50, 2, 6, 14, 95, 50]);
  registers[S.DTR_HUNDREDTHS] = 5;
  const switches = Object.fromEntries<number>(Object.entries(SWITCHES).map(([name, [factory]]) => [name, factory]));
  if (dialsIn) [switches['&D'], registers[S.ESCAPE]] = [3, HIGHEST_ESCAPE + 1];
  return { switches: switches as Settings['switches'], registers };
}

export function describeSettings({ switches, registers }: Settings): string[] {
  const padded = (value: number, width: number): string => String(value).padStart(width, '0');
  return [
    Object.entries(switches)
      .map(([name, value]) => `${name}${value}`)
      .join(' '),
    Object.values(S)
      .map((number) => `S${padded(number, 2)}:${padded(registers[number], 3)}`)
      .join(' '),
  ];
}
