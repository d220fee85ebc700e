export { describeDropped } from '../report/wording.ts';
export { devicesOf, dropRows, type RowCounts, sumRows } from '../runs/result.ts';
