import { createRandom, normal } from '../../lib/ml/random.ts';

export const DAY = 86_400_000;
export const dayOf = (date: string) => Date.parse(date) / DAY;

export const STATIONS = [
  { id: '1', lat: 58.4, lon: 15.1, elevation: 90 },
  { id: '2', lat: 58.9, lon: 14.2, elevation: 400 },
  { id: '3', lat: 57.7, lon: 16, elevation: 10 },
  { id: '4', lat: 60.5, lon: 15.5, elevation: 200 },
];

export const STATIONS_CSV = ['id,lat,lon,elevation', ...STATIONS.map((station) => Object.values(station).join())].join(
  '\n',
);

/** Simulated readings in the course's format, some of them off the hour. Each day draws on its own. */
export function readingsCsv(from: string, to: string, shift = (_day: number) => 0) {
  const lines = [];
  for (let day = dayOf(from); day < dayOf(to); day++) {
    const random = createRandom(day);
    const weather = 3 * Math.sin(day / 2.1) + 2 * Math.sin(day / 5.3) + shift(day);
    for (const { id, lat, elevation } of STATIONS) {
      for (const hour of [0, 6, 12, 18].filter(() => random() < 0.6)) {
        const time = new Date(
          day * DAY + (hour * 60 + (random() < 0.2 ? Math.floor(random() * 60) : 0)) * 60_000,
        ).toISOString();
        const usual =
          65 -
          lat -
          0.0065 * elevation -
          10 * Math.cos((day / 365.25) * 2 * Math.PI) -
          3 * Math.cos((hour / 12) * Math.PI);
        lines.push(
          `${id};${time.slice(0, 10)};${time.slice(11, 19)};${(usual + weather + normal(random)).toFixed(1)};${hour ? 'G' : 'Y'}`,
        );
      }
    }
  }
  return `${lines.join('\n')}\n`;
}

/** As SMHI's service writes it, for a station that has moved once. */
export function smhiCsv(id: number, rows: string[], parameter = 'Lufttemperatur;momentanvärde, 1 gång/tim;celsius') {
  return [
    '\ufeffStationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)',
    `Påhittad;${id};SMHIs stationsnät;2.0`,
    '',
    'Parameternamn;Beskrivning;Enhet',
    parameter,
    '',
    'Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);Longitud (decimalgrader)',
    '2019-06-01 00:00:00;2024-01-01 00:00:00;20.0;58.5000;15.5000',
    '2001-01-01 00:00:00;2019-05-31 23:59:59;10.0;58.4000;15.4000',
    '',
    `Datum;Tid (UTC);${parameter.split(';')[0]};Kvalitet;;Tidsutsnitt:`,
    ...rows.map((row, index) => (index === 0 ? `${row};;Kvalitetskontrollerade historiska data` : row)),
  ].join('\n');
}
