#!/usr/bin/env node
// This file is not built, so that a package manager can link it in a fresh checkout.
require('../dist/launcher.cjs');
