export * from '@brood/pipe';
