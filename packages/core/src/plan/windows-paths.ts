import { path } from '../system/builtins.ts';

/** The extensions of what Windows runs by itself. The others in PATHEXT open documents, in whatever is set up for them. */
const RUNNABLE = /\.(?:com|exe|bat|cmd)$/i;

/**
 * Where Windows looks for a program: in the working directory and then along PATH, with each extension in PATHEXT.
 * The bare name comes after all of those, since npm puts a script for sh beside each `.cmd`.
 * A variable is taken from the first of `environments` that has it, in any letter case.
 */
export function windowsCandidates(program: string, ...environments: readonly NodeJS.ProcessEnv[]): string[] {
  const variables = environments.flatMap((env) => Object.entries(env));
  const variable = (wanted: string): string | undefined =>
    variables.find(([name]) => name.toUpperCase() === wanted)?.[1];
  // Quotes may hide a semicolon.
  const folders = variable('PATH')?.match(/(?:"[^"]*"|[^;])+/g) ?? [];
  const places = isWindowsPath(program)
    ? [program]
    : [
        ...(variable('NODEFAULTCURRENTDIRECTORYINEXEPATH') === undefined ? [program] : []),
        ...folders.map((folder) => path.win32.join(folder.replaceAll('"', ''), program)),
      ];
  if (RUNNABLE.test(program)) return places;
  const extensions = (variable('PATHEXT') || '.COM;.EXE;.BAT;.CMD')
    .split(';')
    .filter((each) => RUNNABLE.test(each));
  return [...places.flatMap((place) => extensions.map((extension) => place + extension)), ...places];
}

/** It has a folder or a drive, and so is not looked up. */
export function isWindowsPath(program: string): boolean {
  return /[\\/:]/.test(program);
}

/** One of our variables. In a Worker, process.env answers only to the letter case that the name has. */
export function ownVariable(name: string): string | undefined {
  const isSame = (other: string): boolean => other.toUpperCase() === name.toUpperCase();
  return process.env[name] ?? process.env[Object.keys(process.env).find(isSame) ?? name];
}

/** By its full path, so that no file of that name in the working directory or along PATH is run in its place. */
export function systemProgram(name: string): string {
  return path.win32.join(ownVariable('SystemRoot') ?? 'C:\\Windows', 'System32', name);
}
