import { checkSettings, refuse } from '../definition/check.ts';
import { combine, definesTool } from '../definition/combine.ts';
import type { Tool, ToolDefinition } from '../definition/model.ts';
import { directoryOf } from '../definition/origin.ts';
import type { Piece, Source } from './source.ts';

/** What a tool passes down to those below it in the same source. */
export interface Legacy {
  readonly values: Readonly<Record<string, unknown>>;
  /** Each `subtoolApply` above, nearest first. */
  readonly applies: readonly ((definition: ToolDefinition) => ToolDefinition)[];
  readonly contextDirectory: string | undefined;
  readonly env?: Tool['env'];
  /** Nearest first, and absolute if there is a context directory. */
  readonly dotenv?: Tool['dotenv'];
  /** All that had a say, outermost first. */
  readonly pieces: readonly Piece[];
}

/** All that one source has under one name. */
export interface Branch {
  readonly source: Source;
  readonly pieces: readonly Piece[];
  /** Its definitions combined, and the piece that did most to define it. */
  readonly defined?: { readonly tool: Tool; readonly piece: Piece } | undefined;
  /** The `subtoolApply` functions that act on this tool. */
  readonly applies: Legacy['applies'];
  readonly legacy: Legacy;
  /** Whether sources of lower priority have no say here or below. */
  readonly truncates: boolean;
  /** Set if it, or a name above it, could not be loaded. */
  readonly failure?: { readonly error: unknown } | undefined;
}

export function rootLegacy({ contextDirectory }: Source): Legacy {
  return { values: {}, applies: [], contextDirectory, pieces: [] };
}

/** Loads a branch. A failure is kept, because it matters only to those who ask for this name. */
export async function openBranch(
  source: Source,
  above: Legacy,
  open: () => Promise<Piece[]>,
): Promise<Branch> {
  try {
    const all = await open();
    for (const piece of all) await checkPiece(piece);
    const pieces = sift(all);
    return {
      source,
      pieces,
      defined: combineAll(pieces),
      applies: above.applies,
      legacy: pieces.reduce(inherit, above),
      truncates: pieces.some(({ tool }) => tool?.truncateLoadPath || tool?.ifDefined === 'reset'),
    };
  } catch (error) {
    return { source, pieces: [], applies: [], legacy: above, truncates: false, failure: { error } };
  }
}

async function checkPiece({ tool, place }: Piece): Promise<void> {
  if (!tool) return;
  // First, because a tool for a newer version may well have settings that this one does not know.
  if (typeof tool.requiresVersion === 'string') {
    const { versionMistake } = await import('./version.ts');
    const mistake = await versionMistake(tool.requiresVersion, place.host.version);
    if (mistake) refuse(mistake, tool.origin);
  }
  checkSettings(tool);
}

/** Drops the pieces that `ifDefined` rules out. */
function sift(pieces: readonly Piece[]): Piece[] {
  let kept: Piece[] = [];
  for (const piece of pieces) {
    const choice = piece.tool?.ifDefined;
    if (choice === 'reset') kept = [];
    if (choice !== 'ignore' || !kept.some(({ tool }) => tool && definesTool(tool))) kept.push(piece);
  }
  return kept;
}

function combineAll(pieces: readonly Piece[]): Branch['defined'] {
  let defined: Branch['defined'];
  for (const piece of pieces) {
    const { tool } = piece;
    if (!tool || !definesTool(tool)) continue;
    const main = defined?.tool.run && !tool.run ? defined.piece : piece;
    defined = { tool: defined ? combine(defined.tool, tool) : tool, piece: main };
  }
  return defined;
}

function inherit(above: Legacy, piece: Piece): Legacy {
  const { resolve } = process.getBuiltinModule('node:path');
  const { project } = piece.place;
  const entered = project === above.pieces.at(-1)?.place.project ? undefined : project?.directory;
  const { values, subtoolApply, origin, env, dotenv, contextDirectory: own } = piece.tool ?? {};
  const contextDirectory =
    own === undefined ? (entered ?? above.contextDirectory) : resolve(directoryOf(origin), own);
  const files = dotenv?.map((file) => (contextDirectory ? resolve(contextDirectory, file) : file));
  return {
    values: values ? { ...above.values, ...values } : above.values,
    applies: subtoolApply ? [subtoolApply, ...above.applies] : above.applies,
    contextDirectory,
    env: env ? { ...above.env, ...env } : above.env,
    dotenv: files ? [...files, ...(above.dotenv ?? [])] : above.dotenv,
    pieces: [...above.pieces, piece],
  };
}
