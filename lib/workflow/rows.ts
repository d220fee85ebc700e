export { type RowCounts, sumRows } from '../runs/result.ts';
