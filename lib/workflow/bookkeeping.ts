import { proxyActivities } from '@temporalio/workflow';
import type { Bookkeeping } from '../steps/bookkeeping.ts';
import { activityOptions } from './state.ts';

export function bookkeeping(): Bookkeeping {
  return proxyActivities<Bookkeeping>(activityOptions({ pool: 'io' }));
}
