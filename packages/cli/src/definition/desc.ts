// A `desc` that is never wrapped is written as a list. Definitions keep it as text, which is what middleware reads.
const UNWRAPPED = Symbol.for('brood.unwrapped');

export function withPlainDesc<Settings extends object>(settings: Settings): Settings {
  const desc = (settings as { desc?: unknown } | null)?.desc;
  if (!Array.isArray(desc) || desc.length !== 1) return settings;
  return { ...settings, desc: desc[0], [UNWRAPPED]: desc[0] };
}

export function isUnwrapped(settings: { readonly desc?: string | undefined }): boolean {
  return settings.desc !== undefined && Reflect.get(settings, UNWRAPPED) === settings.desc;
}
