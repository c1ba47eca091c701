import { UserError } from './errors.ts';

/** One `key=value` of a port SPEC. The command line, profiles and the UI's forms all read these tables. */
export interface Key<T> {
  /** What it does, in a sentence. */
  readonly help: string;
  /** What it accepts, in words that can follow "use". */
  readonly accepts: string;
  /** Every value, where they are few enough for a menu. */
  readonly choices?: readonly string[];
  /** Undefined when the text is not acceptable. */
  parse(text: string): T | undefined;
}

export type KeyTable = Readonly<Record<string, Key<unknown>>>;
export type KeyValues<Table extends KeyTable> = {
  readonly [Name in keyof Table]?: Table[Name] extends Key<infer T> ? T : never;
};
/** Keys as typed, by their lower-case names. */
export type KeyTexts = Readonly<Record<string, string>>;

export function choiceKey<const T extends string>(help: string, choices: readonly T[]): Key<T> {
  return {
    help,
    choices,
    accepts: `one of ${choices.join(', ')}`,
    parse: (text) => choices.find((choice) => choice === text.toLowerCase()),
  };
}

export function flagKey(help: string): Key<boolean> {
  return {
    help,
    choices: ['on', 'off'],
    accepts: 'on or off',
    parse: (text) => (/^(on|yes|true|1)$/i.test(text) ? true : /^(off|no|false|0)$/i.test(text) ? false : undefined),
  };
}

export function integerKey(help: string, least: number, most: number): Key<number> {
  return {
    help,
    accepts: `a whole number from ${least} to ${most}`,
    parse: (text) => (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined),
  };
}

export function textKey(help: string, accepts: string): Key<string> {
  return { help, accepts, parse: (text) => (text === '' ? undefined : text) };
}

/** Parses the keys that `table` knows and passes over the rest, which belong to other tables. */
export function readKeys<Table extends KeyTable>(table: Table, texts: KeyTexts): KeyValues<Table> {
  const values: Record<string, unknown> = {};
  for (const [name, key] of Object.entries(table)) {
    if (!Object.hasOwn(texts, name)) continue;
    values[name] = key.parse(texts[name]);
    if (values[name] === undefined) throw new UserError(`"${name}=${texts[name]}" is not valid: use ${key.accepts}.`);
  }
  return values as KeyValues<Table>;
}
