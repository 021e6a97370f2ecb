import { inject } from 'vitest';

const QUICK_DIVISOR = 5;

/** A run count or an input size: `fullCount` under `npm run test:soak`, and a fifth of it under `npm test`. */
export function scaleCount(fullCount) {
  return inject('isSoak') ? fullCount : Math.ceil(fullCount / QUICK_DIVISOR);
}
