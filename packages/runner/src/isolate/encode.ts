// Structured clone, mended in two ways: errors keep their class name and own fields, and an object whose content
// would be lost without a word, such as a URL, is refused. Both processes have this file.

const { inspect, types } = process.getBuiltinModule('node:util');

const ERROR_CLASSES = [
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

/** How core marks a secret. The isolated process does not load core. */
const SECRET = Symbol.for('brood.reveal');

/** What structured clone drops from an error. `shell` is a bare error that stands in its place meanwhile. */
export interface ErrorRecord {
  readonly shell: Error;
  readonly className: string;
  /** The built-in class that it extends. */
  readonly baseName: string;
  readonly fields: [key: string, value: unknown, enumerable: boolean][];
}

/** A part of a message that cannot be cloned. */
class Unclonable extends Error {
  /** The way to it from the message, such as `.args[0].callback`. */
  path = '';
}

export function encode(message: object): Buffer {
  const errors: ErrorRecord[] = [];
  return process.getBuiltinModule('node:v8').serialize([new Copier(errors).copy(message, false), errors]);
}

/** Copies the containers of a value, with a shell in place of each error. */
class Copier {
  readonly #copies = new Map<object, object>();
  readonly #errors: ErrorRecord[];

  constructor(errors: ErrorRecord[]) {
    this.#errors = errors;
  }

  /** An error has to arrive whatever it holds, so `inError` puts a description in place of what cannot. */
  copy(value: unknown, inError: boolean): unknown {
    if (typeof value === 'function' || typeof value === 'symbol')
      return refuse(value, `a ${typeof value}`, inError);
    if (typeof value !== 'object' || value === null) return value;
    const known = this.#copies.get(value);
    if (known) return known;
    if (Array.isArray(value)) return this.#fill(value, Array.prototype.concat.call([], value), inError);
    if (value instanceof Error || types.isNativeError(value)) return this.#copyError(value);
    if (SECRET in value) return refuse(value, 'a secret. Pass it in env', inError);
    const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (tag === 'Object') return this.#fill(value, { ...value }, inError);
    if (types.isMap(value)) {
      const map = this.#remember(value, new Map());
      for (const [key, item] of value)
        map.set(this.#child(key, '.keys()', inError), this.#child(item, '.values()', inError));
      return map;
    }
    if (types.isSet(value)) {
      const set = this.#remember(value, new Set());
      for (const item of value) set.add(this.#child(item, '.values()', inError));
      return set;
    }
    const isData =
      ArrayBuffer.isView(value) || /^(?:ArrayBuffer|BigInt|Boolean|Date|Number|RegExp|String)$/.test(tag);
    return isData ? value : refuse(value, `an instance of ${tag}`, inError);
  }

  #fill(original: object, shallow: object, inError: boolean): object {
    const copy = this.#remember(original, shallow) as Record<string | number, unknown>;
    for (const key of Array.isArray(copy) ? copy.keys() : Object.keys(copy)) {
      const item = copy[key];
      if (isPrimitiveData(item)) continue;
      copy[key] = this.#child(item, typeof key === 'number' ? `[${key}]` : `.${key}`, inError);
    }
    return copy;
  }

  #child(value: unknown, step: string, inError: boolean): unknown {
    try {
      return this.copy(value, inError);
    } catch (error) {
      if (error instanceof Unclonable) error.path = step + error.path;
      throw error;
    }
  }

  #copyError(error: Error): Error {
    const record: ErrorRecord = {
      shell: this.#remember(error, new Error()),
      className: String(error.constructor?.name ?? 'Error'),
      baseName: ERROR_CLASSES.find((kind) => error instanceof kind)?.name ?? 'Error',
      fields: [],
    };
    this.#errors.push(record);
    const inherited = ['stack', 'name', 'message', 'code'].filter((key) => key in error);
    for (const key of new Set([...inherited, ...Object.getOwnPropertyNames(error)])) {
      const enumerable = Object.prototype.propertyIsEnumerable.call(error, key);
      record.fields.push([key, this.copy(fieldOf(error, key), true), enumerable]);
    }
    return record.shell;
  }

  #remember<Copy extends object>(original: object, copy: Copy): Copy {
    this.#copies.set(original, copy);
    return copy;
  }
}

function isPrimitiveData(value: unknown): boolean {
  return typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'symbol';
}

function refuse(value: unknown, what: string, inError: boolean): string {
  if (inError) return value instanceof URL ? value.href : inspect(value, { depth: 0 });
  throw new Unclonable(what);
}

function fieldOf(error: Error, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return undefined;
  }
}

/** Why `encode` threw. `subject` is the words for the `field` of the message that holds the data. */
export function explainUnclonable(error: unknown, subject: string, field: string): string {
  if (!(error instanceof Unclonable))
    return `${subject} cannot be cloned: ${(error as Error | null)?.message}`;
  const where = error.path.slice(1) === field ? 'it' : error.path.slice(1);
  return `${subject} cannot be cloned, because ${where} is ${error.message}`;
}
