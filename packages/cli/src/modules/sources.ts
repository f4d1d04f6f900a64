import { DefinitionError } from '../definition/definition-error.ts';
import { hash, readEntry, writeEntry } from './cache.ts';
import { type Compiled, isTypeScript } from './compiled.ts';
import { fileOfPart, part } from './parts.ts';
import { packageTypeOf, statOf } from './resolve.ts';
import { settingsOf } from './settings.ts';
import type { Targets } from './targets.ts';
import { decode, readBytes } from './text.ts';

const { join } = process.getBuiltinModule('node:path');

/** A file, read and compiled. */
export interface Source extends Compiled {
  readonly format: Exclude<Compiled['format'], 'script'>;
  /** A hash of what was compiled. */
  readonly sum: string;
  /** Whether Node, given the file itself, would take it for the same code. */
  readonly isNative: boolean;
}

let compilerStamp: string | undefined;

/** Compiles a file, or takes the result from `cache`, a directory with one entry for each file. */
export function readSource(file: string, cache: string, targets: Targets): Source {
  const bytes = readBytes(file);
  const text = decode(bytes, file);
  const compiler = fileOfPart('compiler');
  if (!compilerStamp) {
    const { size, mtimeMs } = statOf(compiler) ?? {};
    compilerStamp = `${size} ${mtimeMs}`;
  }
  const entry = join(cache, `${hash(compiler + file)}.json`);
  const key = `${compilerStamp}\n${file}\n${text}`;
  const settingsFor = (decoratorSources: string[]) => settingsOf(file, decoratorSources, targets);
  const isCurrent = ({ asked }: Compiled) =>
    !asked || JSON.stringify(asked.settings) === JSON.stringify(settingsFor(asked.decoratorSources));

  const kept = readEntry(entry, key);
  let compiled: Compiled | undefined = kept && JSON.parse(kept.value);
  let sum = kept?.sum ?? '';
  if (!compiled || !isCurrent(compiled)) {
    const { compile } = part('compiler');
    try {
      compiled = compile(text, file, settingsFor);
    } catch (error) {
      throw error instanceof DefinitionError ? error : syntaxError(error as Error, file);
    }
    const value = JSON.stringify(compiled);
    writeEntry(entry, key, value);
    sum = hash(value);
  }

  const declared = declaredFormat(file);
  const format = compiled.format === 'script' ? (declared ?? 'commonjs') : compiled.format;
  const isUtf8 = !bytes.subarray(0, 4).includes(0);
  return {
    ...compiled,
    format,
    sum,
    isNative: compiled.isPlain && isUtf8 && format === (declared ?? 'commonjs'),
  };
}

function declaredFormat(file: string): 'module' | 'commonjs' | undefined {
  if (/\.c[jt]s$/.test(file)) return 'commonjs';
  if (isTypeScript(file) || file.endsWith('.mjs')) return 'module';
  return packageTypeOf(file) === 'module' ? 'module' : undefined;
}

function syntaxError(error: Error & { loc?: { line: number } }, file: string): DefinitionError {
  // Babel puts the file before its message, and the place and an excerpt after it.
  const message = error.message.replace(/^unknown( file)?: /, '').replace(/( \(\d+:\d+\))?:?(\n.*)?$/s, '');
  const line = error.loc?.line ?? (Number(/^> *(\d+) \|/m.exec(error.message)?.[1]) || undefined);
  return new DefinitionError(`syntax error: ${message}`, { file, line });
}
