/** One `import` or `export … from`. The name `*` stands for the whole namespace. */
export interface Request {
  readonly specifier: string;
  readonly line: number;
  readonly attributes: Readonly<Record<string, string>>;
  readonly imports: [imported: string, local: string][];
  readonly exports: [imported: string, exported: string][];
  /** Whether it is an `export *`. */
  readonly isStar: boolean;
}

/** An `import()` or a `require()` of a name that is written out. */
export interface Call {
  readonly specifier: string;
  readonly line: number;
  readonly isRequire: boolean;
}

/** What a file's project says about compiling it. */
export interface Settings {
  readonly decorators: 'legacy' | 'standard';
  /** Whether a class's fields are assigned, as under `useDefineForClassFields: false`. */
  readonly assignsFields: boolean;
  readonly jsx: object;
}

/** A file as JavaScript. It is plain data, and does not depend on the files that it imports. */
export interface Compiled {
  /**
   * A `mixed` file has imports or awaits, but exports as CommonJS does.
   * A `script` has no sign of being either kind of module, so its name and its package decide.
   */
  readonly format: 'module' | 'commonjs' | 'mixed' | 'script';
  /** Every line is where it was. The requests are taken out, and are written anew once they are resolved. */
  readonly code: string;
  readonly requests: readonly Request[];
  readonly calls: readonly Call[];
  /** The names that the file itself exports, as values and as types. A type `*` means that there may be more. */
  readonly values: readonly string[];
  readonly types: readonly string[];
  /** Of CommonJS: the values that may change after it has run, and the specifiers whose names it passes on. */
  readonly changing?: readonly string[];
  readonly passesOn?: readonly string[];
  /** Those of CommonJS's variables that it uses. */
  readonly globals: readonly string[];
  /** Whether it exports only a default and has no top-level await. The code then puts it in `DEFAULT`, with no `export`. */
  readonly hasOneExport: boolean;
  /** Whether the source is JavaScript that every Node reads as it is. */
  readonly isPlain: boolean;
  /** Whether it may find modules while it runs, by other means than its `calls`. */
  readonly isDynamic: boolean;
  /** Present if the settings had a say. `decoratorSources` are the specifiers from which its decorators come. */
  readonly asked?: { readonly decoratorSources: string[]; readonly settings: Settings } | undefined;
}

/** The function by which compiled code gets its `Scope`. */
export const SCOPE = '__brood';

export const DEFAULT = '__broodDefault';

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/.test(file);
