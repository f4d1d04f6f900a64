import { aLimit, checkOptions, type Rule, refuse } from '../checking/rules.ts';
import { OptionError } from '../errors.ts';

/** In the order of Linux's RLIMIT_ numbers. */
export const RESOURCES = [
  ...['cpu', 'fsize', 'data', 'stack', 'core', 'rss', 'nproc', 'nofile', 'memlock', 'as'],
  ...['locks', 'sigpending', 'msgqueue', 'nice', 'rtprio', 'rttime'],
] as const;

export type Resource = (typeof RESOURCES)[number];

/** Limits by the names and in the units of setrlimit(2): one number for both, or `[soft, hard]`. Infinity lifts one. */
export type ResourceLimits = {
  readonly [Name in Resource]?: number | readonly [soft: number, hard: number] | undefined;
};

export interface ResourceLimit {
  readonly resource: Resource;
  readonly soft: number;
  readonly hard: number;
}

const aResourceLimit: Rule = (limit, name) => {
  if (!Array.isArray(limit)) return aLimit(limit, name);
  if (limit.length !== 2) refuse(name, 'a number or [soft, hard]', limit);
  for (const bound of limit) aLimit(bound, name);
  if (limit[0] > limit[1]) throw new OptionError(`${name} has a soft limit above its hard limit`);
};

export const aResourceLimitSet: Rule = (limits, name) =>
  checkOptions(limits, Object.fromEntries(RESOURCES.map((resource) => [resource, aResourceLimit])), name);

export function listLimits(limits: ResourceLimits | undefined): ResourceLimit[] {
  if (!limits) return [];
  return RESOURCES.flatMap((resource) => {
    const limit = limits[resource];
    if (limit === undefined) return [];
    const [soft, hard] = typeof limit === 'number' ? [limit, limit] : limit;
    return { resource, soft, hard };
  });
}
