import { type FileRef, InputError, localFile, type Ref, readTables, step } from 'headrace/pipeline';
import { firstLine, parse, readText, startReading, unpack } from 'headrace/read';
import type { Reading } from './params.ts';
import { findClock, TIME_NAMES } from './sources/clock.ts';
import { type OpenMeteoAnswer, readOpenMeteo } from './sources/open-meteo.ts';
import { WEATHER_ROWS, type WeatherRows } from './sources/series.ts';
import { readWeatherTable } from './sources/weather.ts';

/** Reads a table of weather, or an answer from Open-Meteo. */
export const weather = step(
  { pool: 'cpu' },
  async (
    { file, ...flags }: { file: FileRef } & Pick<Reading, 'dateOrder' | 'timeZone' | 'sheet'>,
    context,
  ): Promise<Ref<WeatherRows[]>> => {
    const reading = startReading(context, flags);
    const options = { expect: [...TIME_NAMES, 'year', 'temperature', 'humidity', 'wind_speed'] };
    const found: (WeatherRows | undefined)[] = [];
    for await (const member of unpack(await localFile(file, context), reading, options)) {
      if (member.format === 'text' && (await firstLine(member)).startsWith('{')) {
        const answer = parse.json(await readText(member, context), member.name) as OpenMeteoAnswer;
        found.push(readOpenMeteo(answer, { name: member.name, timeZone: flags.timeZone }, reading.notes));
      } else if (!member.incidental) {
        const tables = await readTables(member, context, options, async (table) =>
          readWeatherTable(table, await findClock(table, flags, reading.notes)),
        );
        found.push(...tables);
      }
    }
    const usable = found.filter((rows): rows is WeatherRows =>
      Boolean(rows?.hour.length && Object.keys(rows.values).length),
    );
    context.noteReading(reading.notes.summary);
    if (usable.length > 0) return context.artifacts.save(WEATHER_ROWS, usable);
    throw new InputError(
      'this has no dated weather. It needs a time or date, and some of: temperature, dew point, humidity, pressure, wind speed, wind direction, precipitation.',
      { file: file.name },
    );
  },
);
