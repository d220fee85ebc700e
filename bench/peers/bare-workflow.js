import { proxyActivities } from '@temporalio/workflow';

const { square } = proxyActivities({ startToCloseTimeout: '1m' });

/** Plain activities, 64 in flight as in `fanOut`. Answers with the seconds. */
export async function bare(items) {
  const started = Date.now();
  let next = 0;
  const lane = async () => {
    while (next < items) await square(next++);
  };
  await Promise.all(Array.from({ length: 64 }, lane));
  return (Date.now() - started) / 1000;
}
