import type { FlagRule, Signature } from '../definition/signature.ts';
import { type FoundProblem, problem } from '../definition/usage-error.ts';

export function isRequired({ settings }: FlagRule, { groups }: Signature): boolean {
  return (
    settings.required === true ||
    (settings.group !== undefined && groups[settings.group]?.type === 'required')
  );
}

/** Whether the command line has a flag that excludes this one, so that its variable must not be read. */
export function isExcluded(flag: FlagRule, { groups }: Signature, typed: Iterable<FlagRule>): boolean {
  const { group } = flag.settings;
  const type = group === undefined ? undefined : groups[group]?.type;
  return (
    (type === 'exactlyOne' || type === 'atMostOne') &&
    [...typed].some((other) => other.settings.group === group)
  );
}

/** Checks required flags and groups against the flags that were given. */
export function checkPresence(signature: Signature, given: ReadonlySet<FlagRule>): FoundProblem[] {
  const problems = signature.flags
    .filter((flag) => isRequired(flag, signature) && !given.has(flag))
    .map(({ label, settings: { env } }) =>
      problem('missingFlag', `Flag ${label} is required${env ? `, unless ${env} is set` : ''}.`),
    );
  for (const [name, { type }] of Object.entries(signature.groups)) {
    const members = signature.flags.filter((flag) => flag.settings.group === name);
    const present = members.filter((flag) => given.has(flag));
    if (present.length === 0 && (type === 'exactlyOne' || type === 'atLeastOne')) {
      const amount = type === 'exactlyOne' ? 'One' : 'At least one';
      problems.push(problem('group', `${amount} of these flags is required: ${labels(members)}.`));
    } else if (present.length > 1 && (type === 'exactlyOne' || type === 'atMostOne')) {
      problems.push(problem('group', `These flags cannot be used together: ${labels(present)}.`));
    }
  }
  return problems;
}

const labels = (flags: readonly FlagRule[]): string => flags.map((flag) => flag.label).join(', ');
