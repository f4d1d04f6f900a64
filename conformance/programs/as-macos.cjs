// Preloaded, it sends Brood down the path that it takes on macOS: no addon, no /proc, and a table from `ps`.
Object.defineProperty(process, 'platform', { value: 'darwin' });
