// Preloaded, it sends Brood down the path that it takes on macOS: no addon, no /proc, and a table from `ps`.
// node-pty picks its binary as it loads, and has to pick that of Linux.
require('@lydell/node-pty');
Object.defineProperty(process, 'platform', { value: 'darwin' });
