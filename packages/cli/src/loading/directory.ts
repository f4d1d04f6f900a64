import { isToolName } from '../definition/check.ts';
import { DefinitionError } from '../definition/definition-error.ts';
import { hasKind, isRecord } from '../definition/shape.ts';
import { tool } from '../definition/tool.ts';
import { Modules } from '../modules/modules.ts';
import { EXTENSIONS, statOf } from '../modules/resolve.ts';
import { expand, type Piece, type Place, type Shelf } from '../tree/source.ts';
import type { Guard } from './trust.ts';

const fs = process.getBuiltinModule('node:fs');
const { basename, join } = process.getBuiltinModule('node:path');

const ANYTHING: Guard = () => true;

const RETURNS = /\breturn\b(?!\s*[;}])|\[native code]/;

const MAKES_TOOLS =
  /(?<![\w$])(tool|loadGit|loadPackage|packageScripts)\(|^(async )?\(\) =>\s*(load\(|import\(|\(typeof __brood)/;

/** The tool file and the directory that go by one name. Nothing is listed, so the time does not grow with the tools. */
export function pathsOf(stem: string, guard: Guard = ANYTHING): string[] {
  const files = EXTENSIONS.map((extension) => stem + extension).filter((file) => statOf(file)?.isFile());
  return [...files, ...(statOf(stem)?.isDirectory() ? [stem] : [])].filter(guard);
}

/** Opens tool files and directories of tools, which all have their say about one name. */
export async function openPaths(
  paths: readonly string[],
  place: Place,
  guard: Guard = ANYTHING,
  isLooking = false,
): Promise<Piece[]> {
  place.host.memory.openedAt ??= Date.now();
  const files = paths.filter((path) => !statOf(path)?.isDirectory());
  const directory = paths.find((path) => !files.includes(path));
  const [file, twin] = files;
  if (file && twin)
    throw new DefinitionError(`${basename(twin)} is the same tool; keep one of the two`, { file });
  if (!directory) return file ? openFile(file, place, isLooking) : [];

  const real = fs.realpathSync.native(directory);
  // A link that leads back to a directory on the way here.
  if (place.trail.includes(real)) return file ? openFile(file, place) : [];
  const data = join(directory, '.data');
  const { source, host } = place;
  const dataDirectories = [...(statOf(data) && guard(data) ? [data] : []), ...source.dataDirectories];
  const inner = { ...place, source: { ...source, dataDirectories }, trail: [...place.trail, real] };
  const filesNamed = (name: string) =>
    pathsOf(join(directory, name), guard).filter((path) => statOf(path)?.isFile());

  for (const preload of filesNamed('.preload')) await Modules.of(host).load(preload);
  const own = file ? await openFile(file, inner, isLooking) : [];
  const index = await openPaths(filesNamed('.brood'), inner);
  return [
    ...own,
    ...index,
    { shelf: shelfOf(directory, inner, guard), place: at(directory, undefined, inner) },
  ];
}

async function openFile(file: string, place: Place, isLooking = false): Promise<Piece[]> {
  const real = fs.realpathSync.native(file);
  if (place.trail.includes(real)) {
    const chain = [...place.trail.slice(place.trail.indexOf(real)), real].join(' -> ');
    throw new DefinitionError(`these files load each other: ${chain}`, { file });
  }
  const exports = await Modules.of(place.host).load(file);
  // A CommonJS file exports the tool itself.
  const entry = isRecord(exports) && !hasKind(exports, 'tool') ? exports.default : exports;
  if (entry === undefined) {
    const message =
      'the file has no default export; write "export default tool({ ... })", or move shared code to .lib/';
    throw new DefinitionError(message, { file, line: 1 });
  }
  if (isLooking && typeof entry === 'function' && !(await mayMakeTools(String(entry), file, place)))
    return [{ tool: tool({ run() {} }), place: at(file, file, place), isStandIn: true }];
  if (typeof entry === 'function' && givesNothing(String(entry))) {
    const message =
      'the default export returns no tool; to run a function, write "export default tool({ run })"';
    throw new DefinitionError(message, { file });
  }
  return expand(entry, { ...at(file, file, place), trail: [...place.trail, real] });
}

/** A file's default export may be a function that gives tools. It may as well be a script, which a listing must not run. */
async function mayMakeTools(text: string, file: string, { host }: Place): Promise<boolean> {
  if (MAKES_TOOLS.test(text)) return true;
  const givesValue = !text.endsWith('}') || RETURNS.test(text);
  return givesValue && Modules.of(host).reachesBrood(file);
}

/** Whether a function's text shows that it is a script, which even `--help` would otherwise run. */
function givesNothing(text: string): boolean {
  return /^(async\s*)?(function\b|\([\w\s,$]*\)\s*=>\s*\{)/.test(text) && !RETURNS.test(text);
}

function at(path: string, file: string | undefined, place: Place): Place {
  const { source } = place;
  return { ...place, source: { ...source, file, name: source.kind === 'file' ? path : source.name } };
}

function shelfOf(directory: string, place: Place, guard: Guard): Shelf {
  const pathsFor = (word: string) => (isFileWord(word) ? pathsOf(join(directory, word), guard) : []);
  const has = (word: string) => pathsFor(word).length > 0;
  return {
    has,
    words() {
      const stems = fs.readdirSync(directory).flatMap((name) => [name, name.replace(/\.m?[jt]s$/, '')]);
      return [...new Set(stems)].filter(has);
    },
    open: (word, isLooking) =>
      openPaths(pathsFor(word), { ...place, name: [...place.name, word] }, guard, isLooking),
  };
}

/** A word from the command line must not reach outside the directory, or a file in it that is no tool. */
function isFileWord(word: string): boolean {
  return isToolName(word) && !/^\.|[\\/]|^node_modules$|\.(d|test|test-d|spec)$/.test(word);
}
