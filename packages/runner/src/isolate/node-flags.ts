const path = process.getBuiltinModule('node:path');

const LOADS_MODULE = /^(?:-r|--require|--import|--(?:experimental-)?loader)$/;
const TAKES_VALUE = /^(?:-C|--conditions|--disable-warning|--allow-fs-(?:read|write))$/;
const SWITCH =
  /^--(?:(?:no-)?experimental-(?!test|default-|config|sea|policy)[\w-]+|permission|allow-[\w-]+|(?:no-)?strip-types|enable-source-maps|preserve-symlinks|no-warnings|no-deprecation|expose[-_]gc|max[-_]old[-_]space[-_]size)$/;

/**
 * Those of Node's flags that decide how code loads and runs, such as tsx's loader. The rest would make the new process
 * do something else: evaluate a script, run tests, watch files, or fight for the debugger's port.
 */
export function inheritedFlags(execArgv: readonly string[], cwd: string): string[] {
  const kept: string[] = [];
  const rest = [...execArgv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [flag = '', attached] = word.split(/=(.*)/s);
    if (LOADS_MODULE.test(flag)) kept.push(flag, anchored(attached ?? rest.shift() ?? '', flag, cwd));
    else if (TAKES_VALUE.test(flag)) kept.push(flag, attached ?? rest.shift() ?? '');
    else if (SWITCH.test(flag)) kept.push(word);
  }
  return kept;
}

/** Node looks for these modules from the working directory, and the new process may be given another. */
function anchored(specifier: string, flag: string, cwd: string): string {
  try {
    const file = process
      .getBuiltinModule('node:module')
      .createRequire(path.join(cwd, 'flags'))
      .resolve(specifier);
    const takesPath = flag === '-r' || flag === '--require' || !path.isAbsolute(file);
    return takesPath ? file : process.getBuiltinModule('node:url').pathToFileURL(file).href;
  } catch {
    return specifier;
  }
}
