// The keys of a PC, by the names that browsers give to their positions.

const BREAK = 0x80;
const EXTENDED = 0xe0;

const letters = (row: string): string => [...row].map((letter) => `Key${letter}`).join(' ');

/** Runs of keys with consecutive scan codes in set 1. Those from E000 up are sent after an E0. */
const RUNS: readonly (readonly [number, string])[] = [
  [0x01, 'Escape Digit1 Digit2 Digit3 Digit4 Digit5 Digit6 Digit7 Digit8 Digit9 Digit0 Minus Equal Backspace Tab'],
  [0x10, `${letters('QWERTYUIOP')} BracketLeft BracketRight Enter ControlLeft`],
  [0x1e, `${letters('ASDFGHJKL')} Semicolon Quote Backquote ShiftLeft Backslash`],
  [0x2c, `${letters('ZXCVBNM')} Comma Period Slash ShiftRight NumpadMultiply AltLeft Space`],
  [0x3b, 'F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 NumLock ScrollLock Numpad7 Numpad8 Numpad9 NumpadSubtract'],
  [0x4b, 'Numpad4 Numpad5 Numpad6 NumpadAdd Numpad1 Numpad2 Numpad3 Numpad0 NumpadDecimal'],
  [0x57, 'F11 F12'],
  [0xe01c, 'NumpadEnter'],
  [0xe035, 'NumpadDivide'],
  [0xe037, 'PrintScreen'],
  // With Ctrl, the Pause key is Break.
  [0xe046, 'Pause Home ArrowUp PageUp'],
  [0xe04b, 'ArrowLeft'],
  [0xe04d, 'ArrowRight'],
  [0xe04f, 'End ArrowDown PageDown Insert Delete'],
];

const CODES = new Map(RUNS.flatMap(([first, keys]) => keys.split(' ').map((key, index) => [key, first + index])));

export function isPcKey(key: string): boolean {
  return CODES.has(key);
}

export function makeCodes(key: string): number[] {
  const code = CODES.get(key);
  if (code === undefined) return [];
  return code > 0xff ? [EXTENDED, code & 0xff] : [code];
}

export function breakCodes(key: string): number[] {
  return makeCodes(key).map((code) => (code === EXTENDED ? code : code | BREAK));
}

/** Presses the keys in order, then lets them go. */
export function chordCodes(keys: readonly string[]): number[] {
  return [...keys.flatMap(makeCodes), ...keys.toReversed().flatMap(breakCodes)];
}
