import { type FileRef, InputError, localFile, type Point, type Ref, step } from 'headrace/pipeline';
import { type DateOrder, startReading } from 'headrace/read';
import { describeDropped } from 'headrace/report';
import { type NoaaFile, readNoaa, readStationPlaces } from './sources/noaa.ts';
import { combineStations, ELEMENTS, WEATHER, type Weather } from './sources/weather-days.ts';
import { detectUnits, TO_METRIC, type Units } from './sources/weather-units.ts';

interface WeatherInput {
  files: FileRef[];
  stations: FileRef[];
  units?: Units;
  dateOrder?: DateOrder;
  sheet?: string;
}

/** Days since 1970, for 1760 and 2100: a date outside them is a slip, and would stretch the table. */
const [EARLIEST_DAY, LATEST_DAY] = [-76_700, 47_500];

/** Reads every station's daily weather into one series for the city. */
export const weather = step({ pool: 'cpu' }, async (input: WeatherInput, context): Promise<Ref<Weather>> => {
  const reading = startReading(context, input);
  const { notes } = reading;
  const files: NoaaFile[] = [];
  for (const file of input.files)
    files.push(...(await readNoaa(await localFile(file, context), reading, input.dateOrder)));
  const places = new Map<string, Point>(files.flatMap((file) => [...file.places]));
  for (const file of input.stations) {
    for (const [id, place] of await readStationPlaces(await localFile(file, context), reading)) places.set(id, place);
  }

  const readings = files.flatMap((file) => {
    const dated = file.readings.filter(({ day }) => day > EARLIEST_DAY && day < LATEST_DAY);
    file.dropped['stray date'] = file.readings.length - dated.length;
    if (dated.length === 0) throw new InputError(`it has no value of ${ELEMENTS.join(', ')}.`, { file: file.name });
    if (input.units)
      notes.flag(
        '--weather-units',
        !file.inTenths || input.units === 'tenths',
        `the format of ${file.name} is always in tenths`,
      );
    const convert = TO_METRIC[file.inTenths ? 'tenths' : (input.units ?? detectUnits(file))];
    return dated.map((row) => ({ ...row, value: convert[row.element](row.value) }));
  });

  context.warn(...files.flatMap(({ name, dropped }) => describeDropped(name, dropped)));
  const stations = new Set(readings.map(({ station }) => station));
  if (stations.size > 4 && [...stations].some((id) => !places.has(id))) {
    context.warn('Some weather stations have no coordinates, so all others fill their gaps. Add --weather-stations.');
  }
  context.noteReading(notes.summary);
  return context.artifacts.save(WEATHER, combineStations(readings, places));
});
