import { isRecord, OptionError, reveal, verdictOf } from '@brood/core/internal';
import { hasMethod, isFileHandle, MemorySink, toBytes } from '@brood/pipe/internal';
import type { StartOptions } from '../options/options.ts';
import type { Request } from '../options/request.ts';
import type { Answers, Stub, Task } from './protocol.ts';

const util = process.getBuiltinModule('node:util');

/** The caller acts on these by itself. */
const KEPT = ['logger', 'recorder', 'onResult', 'signal'];

/**
 * The request as data that a thread can be sent. Whatever stays behind and can answer at once is added to `answers`.
 * All else needs the event loop, and is an OptionError.
 */
export function sendable({ site: _kept, ...request }: Request, answers: Answers): Task['request'] {
  const { options, given, verb } = request;
  const refuse = (what: string, remedy = ''): never => {
    throw new OptionError(
      `${what}, which needs the event loop that ${verb}Sync() blocks. Use ${remedy}${verb}()`,
    );
  };
  const stub = (answer: Answers[string]): Stub => {
    const name = `stub ${Object.keys(answers).length}`;
    answers[name] = answer;
    return { $answer: name };
  };
  const sinks = new Map<MemorySink, Stub>();
  const copy = (value: unknown, name: string): unknown => {
    if (Object(value) !== value || util.types.isRegExp(value)) return value;
    if (Array.isArray(value)) return value.map((item, index) => copy(item, `${name}[${index}]`));
    // A view would be cloned with all the memory that it lies in.
    if (ArrayBuffer.isView(value)) return new Uint8Array(toBytes(value, name));
    if (value instanceof URL) return process.getBuiltinModule('node:url').fileURLToPath(value);
    if (isFileHandle(value)) return value.fd;
    if (value instanceof MemorySink) {
      if (!sinks.has(value))
        sinks.set(
          value,
          stub((bytes: Uint8Array) => value.write(bytes)),
        );
      return sinks.get(value);
    }
    const revealed = reveal(value);
    if (revealed) return revealed.text;
    if (!isData(value)) refuse(`${name} is ${kindOf(value)}`);
    const entries = Object.entries(value as object);
    return Object.fromEntries(entries.map(([key, item]) => [key, copy(item, `${name}.${key}`)]));
  };

  const script = request.stages.findIndex((stage) => 'transform' in stage);
  if (script >= 0) refuse(`Stage ${script + 1} of the pipeline is JavaScript`);
  if (given.signal) refuse('Option signal is an AbortSignal', 'timeout, or ');
  if (util.types.isAsyncFunction(options.onResult)) refuse('Option onResult is an async function');
  const sent: Record<string, unknown> = {};
  for (const key in options) {
    const value = options[key as keyof StartOptions];
    if (value === undefined || KEPT.includes(key)) continue;
    const name = `${given[key as keyof StartOptions] === undefined ? 'The default of option' : 'Option'} ${key}`;
    sent[key] =
      key === 'expectedExitCodes' && typeof value === 'function'
        ? stub((code: number) => verdictOf((value as (code: number) => boolean)(code), name))
        : copy(value, name);
  }
  const own = Object.keys(sent).filter((key) => given[key as keyof StartOptions] !== undefined);
  const commands = copy(request.commands, 'The commands') as Request['commands'];
  return {
    ...request,
    commands,
    stages: commands,
    options: sent,
    given: Object.fromEntries(own.map((key) => [key, sent[key]])),
  };
}

/** A record with no behaviour. */
function isData(value: unknown): boolean {
  if (value === process.env) return true;
  const isPlain = isRecord(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype);
  return isPlain && Object.getOwnPropertySymbols(value).length === 0;
}

function kindOf(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  if (['pipe', 'getReader', 'getWriter'].some((key) => hasMethod(value, key))) return 'a stream';
  if (hasMethod(value, Symbol.asyncIterator)) return 'an async iterable';
  const name = (value as object).constructor?.name;
  return name && name !== 'Object' ? `an instance of ${name}` : 'an object with code of its own';
}
