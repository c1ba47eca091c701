import { expect, test } from 'vitest';
import { formatPortSpec, parsePortSpec } from './port-spec.ts';

test('reads a target and its keys, whatever their case and spacing', () => {
  expect(parsePortSpec('/dev/ttyUSB0, Flow = full ,baud=9600')).toEqual({
    target: '/dev/ttyUSB0',
    keys: { flow: 'full', baud: '9600' },
  });
});

test('keeps a comma in a path', () => {
  const spec = { target: 'file:a,b.txt', keys: { phonebook: 'c,d=e' } };
  expect(parsePortSpec(formatPortSpec(spec))).toEqual(spec);
});

test.each([
  ['', /names no target/],
  ['modem,fast', /"fast".*write key=value/],
  ['modem,flow=none,FLOW=full', /"flow" is given twice/],
  ['x'.repeat(5000), /4096 characters/],
])('refuses a bad SPEC (%#)', (text, message) => {
  expect(() => parsePortSpec(text)).toThrow(message);
});
