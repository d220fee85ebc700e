// `delimited`, of `headrace/read`.
export { readHead, SEPARATOR_LINE, SEPARATORS, split } from '../../lib/read/layout.ts';
export { isComment, readRecords } from '../../lib/read/records.ts';
