/** The words that run a script on the runtime under test. */
export const RUNTIME = process.versions.deno ? [process.execPath, 'run', '--allow-all'] : [process.execPath];
