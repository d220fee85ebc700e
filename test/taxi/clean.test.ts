import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findCoverage } from '../../activities/taxi/sources/coverage.ts';
import { clockChangeHours } from '../../lib/time-zone.ts';
import { taxiBench } from './bench.ts';
import { hourOf, textOf, tripsCsv } from './city.ts';

const { clean, listed, join } = await taxiBench();

describe('trips', () => {
  it('fall into cells by two decimals, with every tie away from zero', async () => {
    const ties = Array.from({ length: 200 }, (_, index) => 4000 + index);
    const rows = ties.map((n) => `2014-06-01 10:00,${(n / 100).toFixed(2)}5,-${(n / 100 + 33).toFixed(2)}5`);
    const cells = ties.map(
      (n) => `2014-06-01 10:00 ${((n + 1) / 100).toFixed(2)},-${((n + 1) / 100 + 33).toFixed(2)} 1`,
    );
    expect(await listed(await clean(['time,lat,lon', ...rows].join('\n')))).toEqual(cells);
  });

  it('are kept or counted by reason, and a date in 2041 does not stretch the table', async () => {
    const good = tripsCsv('2014-06-01 00:00', '2014-06-06 00:00');
    const bad = [
      '2041-08-17 10:00,40.75,-73.99',
      '2014-06-02 10:00,0,0',
      '2014-06-02 10:00,,',
      '2014-06-02 10:00,10,10',
      'soon,40.75,-73.99',
      '2014-06-02 10:00,40.75,-73.99,,,,extra',
    ];
    const cleaned = await clean(good + bad.join('\n'));
    const kept = good.trim().split('\n').length - 1;
    const dropped = {
      'stray date': 1,
      'no place': 2,
      'outside the area': 1,
      'no readable time': 1,
      'more cells than the header': 1,
    };
    expect(cleaned.rows).toEqual({ read: kept + 6, kept, dropped });
    expect((await join({ cleaned: [cleaned] })).table.hours).toBe(120);
  });

  it('count a dropoff in its own hour and zone, unless it comes before the pickup', async () => {
    const cleaned = await clean(
      'tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID\n' +
        '2020-01-01 10:50,2020-01-01 11:10,007,9\n2020-01-01 10:55,2020-01-01 09:00,7.0,9\n',
    );
    expect([await listed(cleaned), await listed(cleaned, 'dropoffs')]).toEqual([
      ['2020-01-01 10:00 7 1', '2020-01-01 10:00 7 1'],
      ['2020-01-01 11:00 9 1'],
    ]);
  });

  it('may have negative numbers as ledgers write them', async () => {
    const cleaned = await clean('time,lat,lon\n2014-06-01 10:00,40.75,(73.99)\n2014-06-01 10:00,40.75,73.99-\n');
    expect(await listed(cleaned)).toEqual(['2014-06-01 10:00 40.75,-73.99 2']);
  });

  it('may come from another city, through column flags, with offsets turned into its clock', async () => {
    const columns = { timeColumn: 'Wann', latColumn: 'Breite', lonColumn: 'Länge' };
    const file = 'Wann;Breite;Länge\n2024-07-01T08:30:00Z;52,521;13,405\n2024-07-01T08:40:00Z;48,1;11,6\n';
    const cleaned = await clean(file, { columns, timeZone: 'Europe/Berlin', area: [13, 52, 14, 53] });
    expect([await listed(cleaned), cleaned.rows.dropped]).toEqual([
      ['2024-07-01 10:00 52.52,13.41 1'],
      { 'outside the area': 1 },
    ]);
  });

  const hourly = (header, place) =>
    [header, ...Array.from({ length: 48 }, (_, hour) => `${textOf(hourOf('2024-07-01 00:00') + hour)},${place}`)].join(
      '\n',
    );
  it.each([
    ['time,lat,lon', '40.75,-73.99', {}, undefined],
    ['tpep_pickup_datetime,PULocationID', '161', {}, undefined],
    ['time,zone', 'Mitte', { timeZone: 'Europe/Berlin', country: 'DE' }, undefined],
    ['Tpep Pickup Datetime,PU Location ID', '161', {}, undefined],
    ['time,zone', 'Mitte', {}, /America\/New_York and US holidays were assumed. Train with --time-zone and --country/],
    ['time,lat,lon', '-33.87,151.21', { country: 'AU' }, /America\/New_York were assumed. Train with --time-zone for/],
    [
      'time,lat,lon',
      '43.65,-79.38',
      { timeZone: 'America/Toronto' },
      /but US holidays were assumed. Train with --country for/,
    ],
  ])(
    'as %s at %s, with %j, say what was assumed unless they are in New York',
    async (header, place, flags, warning) => {
      const { warnings } = await join({ cleaned: [await clean(hourly(header, place))] }, flags);
      expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
    },
  );

  it('of the simulated city have no place whose clock could be wrong', async () => {
    const { warnings } = await join({ cleaned: [await clean(hourly('time,zone', 'Mitte'))], simulated: true });
    expect(warnings).toEqual([]);
  });

  it('stay in New York where most have no fix and a few stray fixes outnumber the rest', async () => {
    const places = [...Array(10).fill('0,0'), '36.14,-115.18', '36.14,-115.18', '40.76,-73.94'];
    const cleaned = await clean(['time,lat,lon', ...places.map((place) => `2014-06-01 10:00,${place}`)].join('\n'));
    expect([await listed(cleaned), cleaned.warnings]).toEqual([['2014-06-01 10:00 40.76,-73.94 1'], []]);
  });

  it.each([
    ['time,lat,lon\nsoon,40.7,-74\nlater,40.7,-74\n', /trips.csv, line 2: "soon" is not a date/],
    ['time,count\n2014-06-01 10:00,3\n', /Give it to --counts/],
    ['time,zone\n1/2/2014 10:00,3\n', /--date-order/],
    ['date,zone\n2014-06-01,3\n2014-06-02,3\n2014-06-03,3\n', /dates with no hour/],
    ['time,zone,rides\n2014-06-01 10:00,3,7\n', /Give it to --counts/],
  ])('are refused with the cause: %j', async (content, message) => {
    await expect(clean(content)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  });
});

describe('counts', () => {
  it.each(['17.607', '"17,607"', '17 607'])('are whole, so %s is thousands', async (cell) => {
    expect(await listed(await clean(`time,count\n2009-01-01 07:00,${cell}\n`, { kind: 'counts' }))).toEqual([
      '2009-01-01 07:00 all 17607',
    ]);
  });

  it('are summed to the hour, from a date and an hour that stand apart', async () => {
    const cleaned = await clean('date,hour,minute,pickups\n2009-01-01,7,0,24\n2009-01-01,7,1,35\n2009-01-01,8,0,-1\n', {
      kind: 'counts',
    });
    expect([await listed(cleaned), cleaned.rows.dropped]).toEqual([
      ['2009-01-01 07:00 all 59'],
      { 'no readable count': 1 },
    ]);
  });
});

describe('several files', () => {
  const month = (from, to) => clean(tripsCsv(`2021-${from}-01 00:00`, `2021-${to}-01 00:00`));
  const unknownHours = ({ start, city }) =>
    [...city.pickups.keys()].filter((at) => Number.isNaN(city.pickups[at])).map((at) => textOf(start + at));

  it('leave a missing month unknown, not zero', async () => {
    const { table, warnings } = await join({ cleaned: [await month('04', '05'), await month('06', '07')] });
    expect(unknownHours(table)).toHaveLength(31 * 24);
    expect(warnings).toEqual([expect.stringContaining('2021-05-01 00:00 to 2021-05-31 23:00')]);
  });

  it('count once when their trips are the same, in any order', async () => {
    const [header, ...rows] = tripsCsv('2021-04-01 00:00', '2021-05-01 00:00').trim().split('\n');
    const once = await join({ cleaned: [await month('04', '05')] });
    const twice = await join({
      cleaned: [await month('04', '05'), await clean([header, ...rows.reverse()].join('\r\n'))],
    });
    expect([twice.ref, twice.rows, twice.warnings]).toEqual([
      once.ref,
      once.rows,
      [expect.stringContaining('counts once')],
    ]);
  });

  it('leave out the hours that a clock change skips and repeats', async () => {
    expect(unknownHours((await join({ cleaned: [await month('03', '04')] })).table)).toEqual(['2021-03-14 02:00']);
    expect(unknownHours((await join({ cleaned: [await month('11', '12')] })).table)).toEqual(['2021-11-07 01:00']);
  });

  it('go on past one that has no usable place, which alone is an error', async () => {
    const lost = await clean('time,lat,lon\n2021-05-01 10:00,0,0\n');
    expect((await join({ cleaned: [await month('04', '05'), lost] })).rows.dropped).toEqual({ 'no place': 1 });
    await expect(join({ cleaned: [lost] })).rejects.toThrow('trips.csv, line 2: "0" is not a place');
  });

  it('cannot mix coordinates and zone ids without shapes', async () => {
    const cleaned = [await month('04', '05'), await clean('time,zone\n2021-05-01 10:00,3\n')];
    await expect(join({ cleaned })).rejects.toThrow('Add --zones');
  });
});

it.each([
  ['Europe/Berlin', ['2024-03-31 02:00', '2024-10-27 02:00']],
  ['Australia/Lord_Howe', ['2024-04-07 01:00', '2024-10-06 02:00']],
  ['Asia/Tokyo', []],
])('knows the clock changes of %s', (zone, hours) => {
  expect(
    [...clockChangeHours(zone, { from: hourOf('2024-01-01 00:00'), to: hourOf('2025-01-01 00:00') })].map(textOf),
  ).toEqual(hours);
});

it('finds the hours that a busy file covers, wherever it stops and whatever strays lie around it', () => {
  const strays = fc.array(fc.integer({ min: -5000, max: 5000 }), { maxLength: 6 });
  fc.assert(
    fc.property(fc.nat(47), fc.integer({ min: 72, max: 900 }), strays, (from, length, others) => {
      const byHour = new Map(Array.from({ length }, (_, at) => [from + at, 100]));
      // A stray on a day that the file covers in part cannot be told from the file.
      for (const hour of others) if (hour < from - 24 || hour > from + length + 24) byHour.set(hour, 1);
      expect(findCoverage(byHour)).toEqual([{ from, to: from + length }]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
