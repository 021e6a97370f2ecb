// A plugin that consumes simulated time: its mask and its function advance `clock` by the number that they are given.
export const clock = { remainingMs: 0 };

function advanceClock(durationMs) {
  clock.remainingMs -= Number(durationMs);
  return 'done';
}

export const masks = { slow: advanceClock };
export const functions = { slow: advanceClock };
