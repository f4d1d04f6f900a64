import { DefinitionError } from '../definition/definition-error.ts';
import { framesOf } from '../definition/origin.ts';
import { missingExport } from './commonjs.ts';
import type { Copies } from './copies.ts';
import { kindOfExport } from './exported.ts';
import type { Edge, Unit } from './graph.ts';

/** Node's errors of parsing and linking speak of copies, and have no place. This gives them in the user's terms. */
export function explain(error: unknown, entry: Unit, copies: Copies): unknown {
  if (!(error instanceof Error) || error.name !== 'SyntaxError') return error;
  const units = new Set([entry]);
  for (const { edges } of units) for (const { unit } of edges) if (unit) units.add(unit);
  // Then the file threw it while it ran, as from `JSON.parse`.
  const files = new Set([...units].map(({ file }) => file));
  if (framesOf(error).some(({ file }) => files.has(file))) return error;
  return unlinked(error, [...units]) ?? unparsed(error, [...units], copies) ?? error;
}

function unlinked({ message }: Error, units: readonly Unit[]): DefinitionError | undefined {
  if (!/\bexports?\b/i.test(message)) return undefined;
  const isAmbiguous = message.includes('conflicting star exports');
  const suspects = units.flatMap(({ file, edges }) =>
    edges.flatMap((edge) =>
      [...edge.request.imports, ...edge.request.exports]
        .filter(
          ([name]) =>
            message.includes(`'${name}'`) &&
            (isAmbiguous
              ? edge.unit?.edges.some(({ request }) => request.isStar)
              : isSuspect(edge, name, message)),
        )
        .map(([name]) => ({ file, edge, name })),
    ),
  );
  // A file that only passes the name on is nearer to the fault than those that import it.
  const { file, edge, name } = suspects.at(-1) ?? {};
  if (!file || !edge || !name) return undefined;
  if (isAmbiguous) {
    const mistake = `"${edge.request.specifier}" gets "${name}" from more than one "export *"; export it there by name`;
    return new DefinitionError(mistake, { file, line: edge.request.line });
  }
  const error = missingExport(name, { ...edge.request, file });
  if (kindOfExport(edge, name) === 'type') error.message += ', except as a type';
  if (message.includes('CommonJS'))
    error.message += '; it is CommonJS, so take the name from its default export';
  return error;
}

function isSuspect(edge: Edge, name: string, message: string): boolean {
  const { target, request } = edge;
  const kind = kindOfExport(edge, name);
  if (kind !== 'unknown' || target.kind !== 'foreign') return kind !== 'value';
  const path = target.url.replace(/^file:\/+/, '');
  return (
    message.includes(path) || message.includes(decodeURI(path)) || message.includes(`'${request.specifier}'`)
  );
}

/** Syntax that the compiler lets through and this Node does not know. Only its check of a whole file tells the line. */
function unparsed(error: Error, units: readonly Unit[], copies: Copies): DefinitionError | undefined {
  if (process.versions.bun || process.versions.deno) {
    // Deno ends its message with the place.
    const [message, place] = error.message.split(' at file:');
    const [location] = framesOf({ stack: `  at file:${place}` });
    return location && new DefinitionError(`syntax error: ${message}`, location);
  }
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const env = { ...process.env, NODE_OPTIONS: undefined };
  // The message quotes a regular expression, which is the usual cause. It spares us the check of most files.
  const [, quoted = ''] = /: (\/.*\/)\w*: /.exec(error.message) ?? [];
  for (const unit of units) {
    if (!unit.source?.code.includes(quoted) || (unit.format !== 'module' && unit.format !== 'mixed'))
      continue;
    const input = copies.textOf(unit) ?? unit.source.code;
    const { stderr } = spawnSync(process.execPath, ['--input-type=module', '--check'], {
      input,
      env,
      encoding: 'utf8',
    });
    if (!stderr?.includes(error.message)) continue;
    const line = Number(/:(\d+)\r?\n/.exec(stderr)?.[1]) || undefined;
    return new DefinitionError(`syntax error: ${error.message}`, { file: unit.file, line }, { cause: error });
  }
  return undefined;
}
