/** Spreadsheets and data frames respell numeric ids: `074` and `74.0` are both 74. */
export function canonicalId(written: string): string {
  return /^\d{1,15}([.,]0+)?$/.test(written) ? String(Number.parseInt(written, 10)) : written;
}
