/** Characters in one row of a text table, line breaks inside quotes included. */
export const MAX_ROW_LENGTH = 1_000_000;

export const MAX_COLUMNS = 5_000;

/** Bytes of a file that is read into memory whole. */
export const MAX_TEXT_BYTES = 256e6;

/** Arrays and objects within each other. GeoJSON needs eight. */
export const MAX_JSON_DEPTH = 200;

/** Archives within archives, such as a gzip file in a zip file. */
export const MAX_NESTING = 3;

/** Bytes that an archive may unpack to. Real tables shrink 5 to 30 times; deflate's best is about 1,000. */
export function maxUnpackedBytes(packedBytes: number): number {
  return Math.min(100e9, Math.max(256e6, 200 * packedBytes));
}

/** A workbook is read whole, and takes about ten times its unpacked bytes in memory. */
export const MAX_WORKBOOK_BYTES = 150e6;

/** From A1 to a sheet's last filled row and column. */
export const MAX_SHEET_CELLS = 30e6;
