import type { TsConfigJson } from 'get-tsconfig';
import { DefinitionError, messageOf } from '../definition/definition-error.ts';
import { part } from './parts.ts';
import { isInstalled } from './resolve.ts';

const { dirname } = process.getBuiltinModule('node:path');

export interface Tsconfig {
  readonly options: TsConfigJson.CompilerOptions;
  /** The places where `paths` and `baseUrl` put a specifier. */
  readonly pathsOf?: ((specifier: string) => string[]) | null;
  /** Whether an entry of `paths`, other than `*`, is about a specifier. */
  readonly isAlias?: (specifier: string) => boolean;
  /** Why it could not be read. That alone stops nothing, since it may extend a package that a tool is to install. */
  readonly fault?: DefinitionError;
}

/** Gives a function that finds the tsconfig.json nearest to a file, and reads each once. */
export function tsconfigFinder(): (file: string) => Tsconfig {
  const known = new Map<string, Tsconfig>();
  const looks = new Map();
  return (file) => {
    const found = isInstalled(file)
      ? undefined
      : part('resolver').findTsconfig(dirname(file), undefined, looks);
    if (!found) return { options: {} };
    if (!known.has(found)) known.set(found, read(found));
    return known.get(found) as Tsconfig;
  };
}

function read(file: string): Tsconfig {
  const { parseTsconfig, createPathsMatcher } = part('resolver');
  try {
    const config = parseTsconfig(file);
    const options = config.compilerOptions ?? {};
    const patterns = Object.keys(options.paths ?? {})
      .filter((key) => key !== '*')
      .map((key) => key.split('*'));
    const isAlias = (specifier: string) =>
      patterns.some(([start = '', end]) =>
        end === undefined ? specifier === start : specifier.startsWith(start) && specifier.endsWith(end),
      );
    return { options, isAlias, pathsOf: createPathsMatcher({ path: file, config }) };
  } catch (error) {
    return { options: {}, fault: new DefinitionError(`${file} was not used: ${messageOf(error)}`) };
  }
}
