import { type Rule, refuse } from '@brood/core/internal';

export function aListOf(item: Rule): Rule {
  return (list, name) => {
    if (!Array.isArray(list)) refuse(name, 'an array', list);
    for (const [index, value] of list.entries()) item(value, `${name}[${index}]`);
  };
}
