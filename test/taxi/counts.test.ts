// Tables of counts as people have them: with holes, repeats, and series that start or stop.
import { describe, expect, it } from 'vitest';
import { parquet, rowsOfCsv, workbook } from '../read/files.ts';
import { taxiBench } from './bench.ts';
import { hourOf, textOf } from './city.ts';

const bench = await taxiBench();
const START = hourOf('2023-01-02 00:00');
const HOURS = 35 * 24;
const PLACE = { timeZone: 'UTC', country: 'GB' };

const countAt = (at) => 20 + (at % 24) + ((at * 7) % 5);
/** `line` gives an hour's rows, without their time. */
const table = (line, { from = 0, to = HOURS, header = 'time,zone,count' } = {}) =>
  [
    header,
    ...Array.from({ length: to - from }, (_, at) =>
      [line(from + at)].flat().map((rest) => `${textOf(START + from + at)},${rest}`),
    ).flat(),
  ].join('\n');
const counts = (content, options = {}) => bench.clean(content, { kind: 'counts', timeZone: 'UTC', ...options });
const join = async (...contents) =>
  bench.join({ cleaned: await Promise.all(contents.map((content) => counts(content))) }, PLACE);
const seriesOf = ({ table: { layout }, series }, id) => [
  ...series[layout.districts.findIndex((district) => district.id === id)].pickups.own,
];
const unknownIn = (series) => [...series.keys()].filter((at) => Number.isNaN(series[at]));

describe('an unknown count', () => {
  it.each(['linear', 'boosting'])(
    'is neither trained on nor scored by %s, and spares the other districts',
    async (model) => {
      const train = async (cell) =>
        bench.train(
          {
            cleaned: [
              await counts(
                table((at) => [
                  `A,${[300, 800].includes(at) ? (cell ?? 9 * countAt(at)) : 9 * countAt(at)}`,
                  `B,${countAt(at)}`,
                ]),
              ),
            ],
          },
          { ...PLACE, models: [model], rounds: 5 },
        );
      const [whole, holed] = [await train(), await train('n/a')];
      expect(holed.rows.filter(({ hour }) => hour === textOf(START + 800)).map(({ actual }) => actual)).toEqual([
        '',
        String(countAt(800)),
      ]);
      expect(holed.metrics[model].rmse / whole.metrics[model].rmse).toBeLessThan(1.15);
    },
  );

  it('is the hole that a row with an unreadable time leaves in a full table', async () => {
    const content = table((at) => [`A,${countAt(at)}`, 'B,4']).replace(`${textOf(START + 50)},A`, 'soon,A');
    const joined = await join(content);
    expect([unknownIn(seriesOf(joined, 'A')), unknownIn(seriesOf(joined, 'B'))]).toEqual([[50], []]);
  });

  it('gets a warning with a line and a cell where there are many', async () => {
    const { notes } = await counts(table((at) => `A,${at % 10 === 3 ? '<5' : 7}`));
    expect(notes.warnings).toEqual([
      expect.stringMatching(
        /^trips.csv, line 5: 84 of 840 rows \(10%\) are dropped: no readable count. This one has "<5" under "count"/,
      ),
    ]);
  });
});

describe('a series', () => {
  const rows = (at) => [
    `steady,${countAt(at)}`,
    ...(at < HOURS - 120 ? ['ended,30'] : []),
    ...(at >= 48 ? ['late,30'] : []),
    ...(at < 200 || at >= 400 ? ['paused,30'] : []),
    ...((at < 100 || at >= 172) && (at < 300 || at >= 420) && at < HOURS - 60 ? ['patchy,30'] : []),
    ...(at >= HOURS - 100 ? ['new,200'] : []),
    ...(at % 168 < 120 && at % 24 >= 9 && at % 24 < 17 ? ['office,30'] : []),
    `closed,${at < HOURS - 120 ? 30 : 0}`,
  ];

  it('is unknown before it starts, while it pauses and after it ends, but not where it is closed', async () => {
    const joined = await join(table(rows));
    const unknown = ['steady', 'ended', 'late', 'paused', 'office', 'closed', 'patchy'].map(
      (id) => unknownIn(seriesOf(joined, id)).length,
    );
    expect(unknown).toEqual([0, 120, 48, 200, 0, 0, 252]);
    expect(joined.warnings).toEqual([
      expect.stringContaining('"ended" after 2023-01-31 23:00, 120 hours early'),
      expect.stringContaining('"late" (48 hours); "patchy" (192 hours); "paused" (200 hours)'),
      expect.stringMatching(/no model and no forecast.*: "new"\./),
    ]);
  });

  it('that newer data lacks is not taken for empty, and a newcomer is named', async () => {
    const { model } = await bench.train(
      { cleaned: [await counts(table((at) => [`A,${countAt(at)}`, 'B,30']))] },
      { ...PLACE, models: ['linear'] },
    );
    const newer = await counts(table((at) => [`a,${countAt(at)}`, 'C,50'], { from: HOURS, to: HOURS + 48 }));
    const { warnings, predictions } = await bench.outcome(bench.steps.predict, { model, cleaned: [newer] });
    expect(warnings.join('\n')).toMatch(/stop before the data does: "B".*\n.*no forecast.*: "C"\./);
    expect(Number(/^B,[^,]+,([\d.]+)/m.exec(await bench.text(predictions))[1])).toBeCloseTo(30, 0);
  });

  it('that has ended takes no part in a daily score', async () => {
    const hours = Array.from({ length: 24 }, (_, at) => HOURS - 24 + at);
    const lines = hours.flatMap((at) => [
      `steady,${textOf(START + at)},${countAt(at) + 1}`,
      `ended,${textOf(START + at)},30`,
    ]);
    const predictions = await bench.file('p.csv', `district,hour,predicted\n${lines.join('\n')}\n`);
    const { scores } = await bench.run(bench.steps.track, {
      cleaned: [await counts(table(rows))],
      date: '2023-02-06',
      forecasts: [{ date: '2023-02-05', predictions }],
    });
    expect(scores[0].error).toBe(1);
  });

  it('with two spellings is one, under the commoner, across files', async () => {
    const joined = await join(
      table(() => ['Harbour,5', '5379.10,2'], { to: 800 }),
      table(() => ['HARBOUR,5', '5379.1,2'], { from: 800 }),
    );
    expect([joined.table.layout.districts.map(({ id }) => id), new Set(seriesOf(joined, 'Harbour'))]).toEqual([
      ['5379.10', 'Harbour'],
      new Set([5]),
    ]);
    expect(joined.warnings).toEqual([
      'These spellings are taken for one district, and summed: "Harbour" and "HARBOUR"; "5379.10" and "5379.1".',
    ]);
  });
});

describe('rows that share a place and a time', () => {
  it('count once where they are copies', async () => {
    const cleaned = await counts(table((at) => Array(at % 7 === 2 ? 3 : 1).fill(`A,${countAt(at)}`)));
    expect([(await bench.listed(cleaned))[2], cleaned.rows]).toEqual([
      `2023-01-02 02:00 A ${countAt(2)}`,
      { read: 1080, kept: 840, dropped: { repeated: 240 } },
    ]);
    expect(cleaned.notes.warnings).toEqual([expect.stringMatching(/line 4: .*repeats: 240 rows/)]);
  });

  it('are neither where a column of minutes tells them apart', async () => {
    const cleaned = await counts(table(() => ['0,4', '30,4'], { header: 'time,minute,count' }));
    expect([(await bench.listed(cleaned))[0], cleaned.warnings, cleaned.notes.warnings]).toEqual([
      '2023-01-02 00:00 all 8',
      [],
      [],
    ]);
  });

  it('are summed where they are parts, though some agree by chance', async () => {
    const cleaned = await counts(table((at) => ['A,3', `A,${at % 6}`]));
    expect([(await bench.listed(cleaned))[3], cleaned.notes.warnings]).toEqual([
      '2023-01-02 03:00 A 6',
      [expect.stringContaining('are summed')],
    ]);
  });

  it('count once where two exports overlap, and twice where two fleets do', async () => {
    const own = (at) => `A,${countAt(at)}`;
    const overlapping = await join(table(own, { to: 500 }), table(own, { from: 400 }));
    expect([seriesOf(overlapping, 'A')[450], overlapping.warnings]).toEqual([
      countAt(450),
      [expect.stringContaining('from 2023-01-18 16:00 to 2023-01-22 19:00')],
    ]);
    expect(seriesOf(await join(table(own, { to: 401 }), table(own, { from: 400 })), 'A')[400]).toBe(countAt(400));
    const fleets = await join(
      table(own),
      table((at) => `A,${countAt(at + 1)}`, { from: 400 }),
    );
    expect(seriesOf(fleets, 'A')[450]).toBe(countAt(450) + countAt(451));
  });
});

describe('times', () => {
  const day = (header, line) => [header, ...Array.from({ length: 24 }, (_, hour) => line(hour))].join('\n');

  it.each([
    ['named as ending', day('date,Hour Ending,count', (hour) => `2023-07-03,${hour + 1},${hour + 5}`), {}],
    ['from 1 to 24', day('date,hour,count', (hour) => `2023-07-03,${hour + 1}:00,${hour + 5}`), {}],
    [
      'flagged as ending',
      day('time,count', (hour) => `${textOf(hourOf('2023-07-03 01:00') + hour)},${hour + 5}`),
      { hourLabels: 'end' },
    ],
    ['in parts', day('Year,Month,Day,Hour,count', (hour) => `2023,7,3,${hour},${hour + 5}`), {}],
    [
      'in UTC',
      day('time_utc,count', (hour) => `${textOf(hourOf('2023-07-03 05:00') + hour)},${hour + 5}`),
      { timeZone: 'America/Chicago' },
    ],
    [
      'in standard time',
      day('Time (LST),count', (hour) => `${textOf(hourOf('2023-07-02 23:00') + hour)},${hour + 5}`),
      { timeZone: 'America/Chicago' },
    ],
    ['in a workbook', workbook({ A: rowsOfCsv(day('ds,y', (hour) => `2023-07-03 ${hour}:00,${hour + 5}`)) }), {}],
  ])('%s fall in the right hour', async (_, content, options) => {
    const listed = await bench.listed(await counts(await bench.file('counts', content), options));
    expect([listed[0], listed.at(-1)]).toEqual(['2023-07-03 00:00 all 5', '2023-07-03 23:00 all 28']);
  });
});

it("takes one shop's orders for the district all, but no table of hours", async () => {
  const orders = await bench.clean('Date,Time,Item\n2023-01-02,08:01:42,Bread\n2023-01-02,08:20:24,Tea\n');
  expect(await bench.listed(orders)).toEqual(['2023-01-02 08:00 all 2']);
  await expect(bench.clean(table(() => 7, { header: 'time,sold' }))).rejects.toThrow(/one row for each hour.*--counts/);
});

it.each([
  ['order_time,delivered_at', (hour) => `01:00,2023-07-03 ${hour}:00`, { timeColumn: 'delivered_at' }],
  ['order_date,pickup_time', (hour) => `2023-07-01,2023-07-03 ${hour}:00`, {}],
  ['created_at,day,hour', (hour) => `2023-07-03 ${hour}:00,Monday,${hour}`, {}],
  ['date,hr', (hour) => `2023-07-03 ${hour}:00,55`, {}],
])('takes the whole timestamp among %s', async (header, line, columns) => {
  const cleaned = await bench.clean(
    `${header},zone,lat (centroid),lon (centroid)\n${line(10)},A,40.7,-74\n${line(11)},A,40.7,-74`,
    { columns },
  );
  expect(await bench.listed(cleaned)).toEqual(['2023-07-03 10:00 A 1', '2023-07-03 11:00 A 1']);
});

it('warns of a note that may change what a column holds, and of settings that change nothing', async () => {
  const cleaned = await counts(table(() => 7, { header: 'time,Rides (cancelled)' }));
  expect(cleaned.notes.warnings).toEqual([expect.stringContaining('"Rides (cancelled)" is taken for the count')]);
  const { warnings } = await bench.join(
    { cleaned: [cleaned] },
    { ...PLACE, models: ['forest'], trees: [3], rounds: 5 },
  );
  expect(warnings).toEqual(['Without boosting in --models, these change nothing: --rounds.']);
});

it("joins an hour to a Parquet file's dates, which data frames store as timestamps", async () => {
  const { path } = await parquet("SELECT TIMESTAMP '2023-07-03' AS dt, 7 AS hour, 5 AS count");
  const cleaned = await counts(await bench.fileAt(path), { columns: { timeColumn: 'dt' } });
  expect(await bench.listed(cleaned)).toEqual(['2023-07-03 07:00 all 5']);
});
