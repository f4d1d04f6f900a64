export * from '@brood/cli/builtins';
