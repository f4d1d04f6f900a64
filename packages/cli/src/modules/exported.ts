import type { Edge, Unit } from './graph.ts';

/** What a name is in the module at the end of an edge. It is `unknown` where only running that module would tell. */
export function kindOfExport(
  { unit, target }: Edge,
  name: string,
  seen = new Set<string>(),
): 'value' | 'type' | 'unknown' | 'missing' {
  if (name === '*') return 'value';
  if (target.kind === 'given') return name in target.exports ? 'value' : 'unknown';
  if (unit?.source?.format !== 'module') return 'unknown';
  const key = `${unit.file}\0${name}`;
  if (seen.has(key)) return 'missing';
  seen.add(key);

  if (unit.source.values.includes(name)) return 'value';
  for (const edge of unit.edges) {
    const [imported] = edge.request.exports.find(([, exported]) => exported === name) ?? [];
    if (imported !== undefined) return kindOfExport(edge, imported, seen);
  }
  const kinds = starsOf(unit).map((edge) => kindOfExport(edge, name, seen));
  if (kinds.includes('value')) return 'value';
  const { types } = unit.source;
  if (kinds.includes('type') || types.includes(name)) return 'type';
  if (kinds.includes('unknown')) return 'unknown';
  return types.includes('*') ? 'type' : 'missing';
}

const starsOf = (unit: Unit): Edge[] => unit.edges.filter(({ request }) => request.isStar);
