export { counted, describeDropped, listSome } from '../report/wording.ts';
export { AFTER_CUTOFF, devicesOf, dropRows, type RowCounts, sumRows } from '../runs/result.ts';
export { formatDay, parseDay } from '../time.ts';
