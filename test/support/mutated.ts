import fc from 'fast-check';

const PUNCTUATION = [...':-#&*!|>%@?,=[]{}"\'\\/~ \n\t\0'];

/** A sample text after a few random cuts and insertions. */
export function mutated(sample: string) {
  const insertion = fc.oneof(
    fc.constantFrom('', ...PUNCTUATION, '__proto__', 'constructor', '\n---\n'),
    fc.constantFrom(...sample.split(/(?<=\s)/)),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(6), insertion), { maxLength: 4 });
  return edits.map((all) =>
    all.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample),
  );
}
