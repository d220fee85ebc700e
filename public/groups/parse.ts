// `parse`, of `headrace/read`.

export { readDegrees as degrees } from '../../lib/read/degrees-column.ts';
export { parseJson as json } from '../../lib/read/json.ts';
export { decimalMarkOf, readNumber as number } from '../../lib/read/number-spelling.ts';
export { needsOrder as needsDateOrder, readTime as time } from '../../lib/read/time-spelling.ts';
