import { engineInfo } from '@brood/core';

export const isNative = engineInfo().name === 'native';
