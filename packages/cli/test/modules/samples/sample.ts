export interface Sample {
  readonly files: Record<string, string | Uint8Array>;
  /** Symbolic links, and what each points to. */
  readonly links?: Record<string, string>;
  /** The default export of `main`, or what the error says. */
  readonly gives: unknown;
  /** Those that give the same value. Where there is none, it is something that tool files could always do. */
  readonly like: readonly ('node' | 'tsx')[];
}

export const json = JSON.stringify;
export const esm = (more = {}) => ({ 'package.json': json({ type: 'module', ...more }) });
export const tsconfig = (compilerOptions: object) => ({ 'tsconfig.json': json({ compilerOptions }) });
export const installed = (folder: string, text: string) => ({
  [`${folder}/package.json`]: '{}',
  [`${folder}/index.js`]: text,
});
export const BOTH = ['node', 'tsx'] as const;
