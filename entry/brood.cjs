#!/usr/bin/env node
// The executable of @brood/cli, which npm does not link for a bundled dependency.
require(require('node:path').join(require.resolve('@brood/cli'), '../launcher.cjs'));
