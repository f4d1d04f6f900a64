export * from '@brood/runner/remote';
