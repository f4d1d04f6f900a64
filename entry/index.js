export * from '@brood/runner';
