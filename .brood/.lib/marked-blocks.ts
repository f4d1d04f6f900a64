/** Replaces what stands between `<!-- KIND NAME -->` and `<!-- /KIND -->` with the block of that name. */
export function fillBlocks(page: string, kind: string, blocks: ReadonlyMap<string, string>): string {
  const marked = new RegExp(`(<!-- ${kind} ([\\w-]+) -->).*?(<!-- /${kind} -->)`, 'gs');
  return page.replace(marked, (_, start, name, end) => `${start}\n${blocks.get(name)}\n${end}`);
}
