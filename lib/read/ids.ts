/** Spreadsheets and data frames respell numeric ids: `074` and `74.0` are both 74, and `1 074` is 1074. */
export function canonicalId(written: string): string {
  if (/^\d{1,3}(\s\d{3})+$/.test(written)) return written.replace(/\s/g, '');
  return /^\d{1,15}([.,]0+)?$/.test(written) ? String(Number.parseInt(written, 10)) : written;
}
