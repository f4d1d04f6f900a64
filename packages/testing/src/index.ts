export { type Leak, LeakError } from './leaks/leak.ts';
export { type LeakOptions, type LeakTracker, trackLeaks } from './leaks/track-leaks.ts';
