// Runs program.cjs from the bytecode that earlier runs made of it. Compiling it takes longer than running a small tool.
import type { Script } from 'node:vm';
import { cacheDirectory, hash, readOwnFile, writeAtomically } from '../modules/cache.ts';

const { readFileSync } = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');
const { Module } = process.getBuiltinModule('node:module');

/** V8 compiles a function when it is first called, so each of this many runs adds to the cache what it has used. */
const LEARNING_RUNS = 5;
/** A run is taken as it is after this many milliseconds. In time, V8 drops the bytecode that only the start needed. */
const LEARNING_TIME = 500;

const file = join(import.meta.dirname, 'program.cjs');
const key = readFileSync(file);
// The build leaves only ASCII in it, which is far quicker to take as Latin-1 than as UTF-8.
const source = `(function (exports, require, module, __filename, __dirname) {${key.toString('latin1')}\n})`;
const entry = (): string => join(cacheDirectory(process.env), `bytecode-${process.version}-${hash(file)}`);

/** An entry is the source, a count of runs, and the bytecode twice: V8 checks neither the source's text nor for damage. */
function readEntry(): { runs: number; bytecode: Buffer } | undefined {
  const bytes = readOwnFile(entry());
  if (!bytes?.subarray(0, key.length).equals(key)) return undefined;
  const copies = bytes.subarray(key.length + 1);
  const bytecode = copies.subarray(0, copies.length >> 1);
  return bytecode.equals(copies.subarray(bytecode.length))
    ? { runs: bytes[key.length] ?? 0, bytecode }
    : undefined;
}

function writeEntry(script: Script, runs: number, known: Buffer | undefined): void {
  try {
    const made = script.createCachedData();
    // If there is less than before, V8 has dropped some already.
    const bytecode = known && known.length > made.length ? known : made;
    writeAtomically(entry(), Buffer.concat([key, Buffer.of(runs), bytecode, bytecode]));
  } catch {
    // A cache that cannot be written costs only time.
  }
}

const found = readEntry();
const script = new (process.getBuiltinModule('node:vm').Script)(source, {
  filename: file,
  cachedData: found?.bytecode,
});
const { runs = 0, bytecode } = (script.cachedDataRejected ? undefined : found) ?? {};
if (runs < LEARNING_RUNS) {
  const learn = (): void => {
    process.off('exit', learn);
    writeEntry(script, runs + 1, bytecode);
  };
  process.on('exit', learn);
  setTimeout(learn, LEARNING_TIME).unref();
}

// The parts that load on first use require the program, and must get this copy of it.
const program = Object.assign(new Module(file), { filename: file, loaded: true });
require.cache[file] = program;
script.runInThisContext()(program.exports, require, program, file, import.meta.dirname);
