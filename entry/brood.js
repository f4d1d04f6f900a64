#!/usr/bin/env node
// The executable of @brood/cli, which npm does not link for a bundled dependency.
await import(new URL('./brood.js', import.meta.resolve('@brood/cli')).href);
