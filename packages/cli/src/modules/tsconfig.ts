import type { TsConfigJson } from 'get-tsconfig';
import { DefinitionError, messageOf } from '../definition/definition-error.ts';
import { part } from './parts.ts';
import { isInstalled } from './resolve.ts';

const { dirname } = process.getBuiltinModule('node:path');

export interface Tsconfig {
  readonly file?: string;
  readonly options: TsConfigJson.CompilerOptions;
  /** The places where `paths` and `baseUrl` put a specifier. */
  readonly pathsOf?: ((specifier: string) => string[]) | null;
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
    return {
      file,
      options: config.compilerOptions ?? {},
      pathsOf: createPathsMatcher({ path: file, config }),
    };
  } catch (error) {
    return { file, options: {}, fault: new DefinitionError(`${file} was not used: ${messageOf(error)}`) };
  }
}
