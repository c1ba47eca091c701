import { UserError } from './errors.ts';
import type { KeyTexts } from './keys.ts';

/** What a COM port is plugged into, as typed: `TARGET[,key=value...]`. */
export interface PortSpec {
  readonly target: string;
  readonly keys: KeyTexts;
}

const MAX_SPEC_LENGTH = 4096;

/** Splits a SPEC; whether its target and keys exist is checked later. A doubled comma is a comma in a path. */
export function parsePortSpec(text: string): PortSpec {
  if (text.length > MAX_SPEC_LENGTH) throw new UserError(`A port SPEC may have ${MAX_SPEC_LENGTH} characters at most.`);
  const parts = [''];
  for (const piece of text.split(/(,,|,)/)) {
    if (piece === ',') parts.push('');
    else parts[parts.length - 1] += piece === ',,' ? ',' : piece;
  }
  const [target, ...pairs] = parts.map((part) => part.trim());
  if (target === '') throw new UserError(`"${text}" names no target: begin with a port, "modem" or "loopback".`);
  const keys = new Map<string, string>();
  for (const pair of pairs.filter((part) => part !== '')) {
    const equals = pair.indexOf('=');
    if (equals < 1) throw new UserError(`"${pair}" in "${text}" is not a setting: write key=value.`);
    const name = pair.slice(0, equals).trim().toLowerCase();
    if (keys.has(name)) throw new UserError(`"${name}" is given twice in "${text}": keep one.`);
    keys.set(name, pair.slice(equals + 1).trim());
  }
  return { target, keys: Object.fromEntries(keys) };
}

export function formatPortSpec(spec: PortSpec): string {
  const parts = [spec.target, ...Object.entries(spec.keys).map(([name, value]) => `${name}=${value}`)];
  return parts.map((part) => part.replaceAll(',', ',,')).join(',');
}
