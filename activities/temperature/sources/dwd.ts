// The files that the German weather service (DWD) packs with a station's readings.
import { type LocalFile, type Notes, readLines } from 'headrace/read';

export const isDwdStationTable = (name: string): boolean => /(^|\/)Metadaten_Geographie_\d+\.txt$/i.test(name);

/** Whether the file is one of the descriptions that hold neither readings nor the station's position. */
export async function skipsDwdNote(file: LocalFile, notes: Notes): Promise<boolean> {
  if (!/(^|\/)Metadaten_[^/]*\.(txt|html)$/i.test(file.name) || isDwdStationTable(file.name)) return false;
  // The note is known to stand on periods that are in UTC after all, so no time is moved on its word.
  for await (const [text] of /Parameter[^/]*txt$/i.test(file.name) ? readLines(file) : []) {
    const [, from, to] = /;(\d{4})\d{4};(\d{4})\d{4};.*;TT_\w+;.*Stundenwerte in MEZ/.exec(text) ?? [];
    if (from)
      notes.warn(
        `${file.name}: the readings from ${from} to ${to} may be in MEZ. They are read as UTC, so up to an hour late.`,
      );
  }
  return true;
}
