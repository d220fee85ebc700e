export { AFTER_CUTOFF, devicesOf, dropRows, type RowCounts, sumRows } from '../runs/result.ts';
export { formatDay, parseDay } from '../time.ts';
export { counted, describeDropped, listSome } from '../wording.ts';
