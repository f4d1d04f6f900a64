export * from '@brood/core';
