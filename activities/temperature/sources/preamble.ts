import { InputError, toPoint } from 'headrace/pipeline';
import { headers, parse, quote, type Table } from 'headrace/read';
import type { Site } from './network.ts';
import { STATION_NAMES } from './station-table.ts';

/** The one station that the lines above a table's header place. */
export function readPreamble(table: Table): Site[] | undefined {
  const smhi = readSmhiPreamble(table);
  const value = (...names: string[]): string | undefined => headers.valueAbove(table.preamble, names);
  const [lat, lon] = [headers.LATITUDE, headers.LONGITUDE].map(
    ({ names }) => parse.degrees(value(...names) ?? '') ?? null,
  );
  const place = toPoint(lat, lon);
  const hasOwn = table.find(headers.LATITUDE) ?? table.find({ what: 'station id', names: STATION_NAMES });
  if (smhi || !place || hasOwn) return smhi;
  const id = value('climate identifier', 'station id') ?? `${place.lat},${place.lon}`;
  return [
    { id, name: value('station name') ?? id, ...place, elevation: numberIn(value('elevation') ?? '') ?? undefined },
  ];
}

/** The station that one of SMHI's own downloads describes above its header, once for each place that it has stood. */
function readSmhiPreamble({ name: file, preamble }: Table): Site[] | undefined {
  const below = (heading: string): string[][] => {
    const at = preamble.findIndex(([first]) => headers.keyOf(first ?? '') === heading);
    return at < 0 ? [] : preamble.slice(at + 1);
  };
  const [[name, id] = []] = below('stationsnamn');
  const [[parameter, description = ''] = []] = below('parameternamn');
  if (!id || !parameter) return undefined;
  if (headers.keyOf(parameter) !== 'lufttemperatur' || !headers.keyOf(description).startsWith('momentan')) {
    const wanted = 'Download parameter 1, the air temperature by the hour.';
    throw new InputError(`it holds ${quote(`${parameter}, ${description}`)}, not temperature readings. ${wanted}`, {
      file,
    });
  }
  const sites = below('tidsperiodfrom').flatMap(([from, , ...numbers]): Site[] => {
    const [elevation, lat, lon] = [0, 1, 2].map((index) => numberIn(numbers[index] ?? ''));
    const place = toPoint(lat, lon);
    return place ? [{ id, name, ...place, elevation: elevation ?? undefined, from: minuteIn(from) }] : [];
  });
  if (sites.length === 0)
    throw new InputError(`the lines above its header give no position for station ${id}.`, { file });
  return sites;
}

function numberIn(cell: string): number | null {
  const read = parse.number(cell);
  return read[cell.includes(',') ? ',' : '.'] ?? null;
}

function minuteIn(cell: string): number | undefined {
  const time = parse.time(cell, 'dmy');
  return time && Math.floor(time.wall / 60_000);
}
