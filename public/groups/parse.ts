// `parse`, of `headrace/read`.

export { isMissingMark, readAmount as amount } from '../../lib/read/dataset-cells.ts';
export { readDegrees as degrees } from '../../lib/read/degrees-column.ts';
export { parseJson as json } from '../../lib/read/json.ts';
export { decimalMarkOf, readNumber as number } from '../../lib/read/number-spelling.ts';
export { needsOrder as needsDateOrder, readTime as time } from '../../lib/read/time-spelling.ts';
