import { describe, expect, test } from 'vitest';
import { stepsPer } from '../../activities/series/grid.ts';
import { indexOfTime, spanOf, stepsAhead, timeOf } from '../../activities/series/times.ts';
import { csv, daily, day, range, read } from './reading.ts';

const valued = (header: string, times: string[]) =>
  csv(
    `${header},y`,
    times.map((time, at) => `${time},${at}`),
  );

describe('the step', () => {
  test.each([
    ['ds', ['2024-01-31', '2024-02-29', '2024-03-31'], 'month', '2024-04-30'],
    ['ds', ['2023-11-30', '2023-12-30', '2024-01-30'], 'month', '2024-02-29'],
    ['ds', ['2024-02-29', '2024-03-28', '2024-04-30', '2024-05-31'], 'month', '2024-06-30'],
    ['ds', ['1857-01-15', '1857-02-15', '1857-03-15'], 'month', '1857-04-15'],
    ['ds', ['2024-03-31', '2024-06-30', '2024-09-30'], 'quarter', '2024-12-31'],
    ['ds', ['2024-01-03', '2024-01-31', '2024-02-28'], '4 weeks', '2024-03-27'],
    ['ds', ['2024-01-01 23:00', '2024-01-01 23:30'], '30 minutes', '2024-01-02T00:00:00'],
    ['ds', ['2024-01-01T22:00:00Z', '2024-01-01T23:00:00Z'], 'hour', '2024-01-02T00:00:00Z'],
    ['ds', ['1', '2', '3'], 'step', '4'],
    ['ds', ['2021', '2022', '2023'], 'year', '2024-01-01'],
    ['ds', ['11/1/2023', '12/1/2023', '1/1/2024', '2/1/2024'], 'month', '2024-03-01'],
    ['Periode', ['Nov-23', 'Dec-23', 'Jan-24'], 'month', '2024-02-01'],
    ['month', ['202311', '202312', '202401'], 'month', '2024-02-01'],
    ['week', ['2020-52', '2020-53', '2021-01'], 'week', '2021-01-11'],
    ['year,month', ['2023,Dec', '2024,Jan'], 'month', '2024-02-01'],
    ['year,quarter', ['2023,4', '2024,1'], 'quarter', '2024-04-01'],
    ['year,month,day', ['2024,2,28', '2024,2,29'], 'day', '2024-03-01'],
    ['dteday,hr', ['2024-01-01,23', '2024-01-02,0'], 'hour', '2024-01-02T01:00:00'],
  ])('of %s %j is %s', async (header, times, step, following) => {
    const { details, next, values, panel, series } = await read(valued(header, times));
    expect([details?.step, next(1), values.y]).toEqual([step, [following], range(times.length)]);
    expect(indexOfTime(panel, series[0], following)).toBe(series[0].start + times.length);
  });

  test('is a week where each series has its own weekday', async () => {
    const rows = [daily([0, 7, 14], (date) => `a,${date},1`), daily([6, 13, 20], (date) => `b,${date},1`)];
    const { details, next, panel } = await read(csv('unique_id,ds,y', ...rows));
    expect([details?.step, next(1, 0), next(1, 1)]).toEqual(['week', ['2024-01-22'], ['2024-01-28']]);
    expect(spanOf(panel)).toEqual({ from: '2024-01-01', to: '2024-01-21' });
  });

  test('skips the weekends of business days', async () => {
    const workdays = range(26).filter((at) => at % 7 < 5);
    const { panel, values, next, warnings } = await read(valued('ds', workdays.map(day)));
    expect([stepsPer(panel.grid).week, values.y, next(1)]).toEqual([5, range(20), ['2024-01-29']]);
    expect(warnings).toMatch(/skips Saturdays and Sundays/);
  });

  test('skips the hours in which a shop is closed', async () => {
    const hours = range(21).flatMap((at) => range(8, 10).map((hour) => `${day(at)} ${hour}:00`));
    const { panel, next } = await read(valued('ds', hours));
    expect(stepsPer(panel.grid)).toMatchObject({ day: 8, week: 56 });
    expect(next(1)).toEqual(['2024-01-22T10:00:00']);
  });

  test('is not guessed from days without a year', async () => {
    const days = ['Jan-28', 'Jan-29', 'Jan-30', 'Jan-31', 'Feb-01', 'Feb-02'];
    await expect(read(valued('date', days))).rejects.toThrow(/a day without its year/);
  });
});

describe('clock changes', () => {
  // In 2024, Berlin's clocks skipped 02:00 on 31 March, and repeated it on 27 October.
  const spring = ['00:00+01:00', '01:00+01:00', '03:00+02:00', '04:00+02:00'].map((clock) => `2024-03-31T${clock}`);
  const autumn = ['01:00+02:00', '02:00+02:00', '02:00+01:00', '03:00+01:00'].map((clock) => `2024-10-27T${clock}`);
  const naive = (time: string) => time.slice(0, 16);
  const inUtc = (time: string) => new Date(time).toISOString();
  const timeZone = 'Europe/Berlin';

  test.each([
    ['offsets', (time: string) => time, {}, '+02:00'],
    ['a zone', inUtc, { timeZone }, '+02:00'],
    ['local times alone', naive, {}, ''],
  ])('make no gap and no repeat with %s', async (_, write, flags, offset) => {
    const skipped = await read(valued('ds', spring.map(write)), { ...flags, missing: 'zero' });
    expect([skipped.values.y, skipped.details?.missingSteps]).toEqual([[0, 1, 1.5, 2, 3], 0]);
    expect(skipped.next(1)).toEqual([`2024-03-31T05:00:00${offset}`]);
    expect((await read(valued('ds', autumn.map(write)), flags)).values.y).toEqual([0, 1.5, 3]);
  });

  test('average the events of a repeated hour', async () => {
    const events = autumn.flatMap((time) => [time.replace(':00', ':10'), time.replace(':00', ':47')]);
    expect((await read(csv('time', events), { every: 'hour', timeZone })).values.count).toEqual([2, 2, 2]);
  });

  test('leave a skipped hour out of the steps ahead, and give a repeated one twice', async () => {
    const march = await read(valued('ds', spring.slice(0, 2)), { timeZone });
    expect(march.next(2)).toEqual(['2024-03-31T03:00:00+02:00', '2024-03-31T04:00:00+02:00']);
    const { panel, series } = await read(valued('ds', ['2024-10-27 01:00', '2024-10-27 01:30']), { timeZone });
    const steps = stepsAhead(panel, series[0], 5);
    expect(steps.map(({ time, index }) => `${time.slice(11)} ${index - series[0].start}`)).toEqual([
      '02:00:00+02:00 2',
      '02:30:00+02:00 3',
      '02:00:00+01:00 2',
      '02:30:00+01:00 3',
      '03:00:00+01:00 4',
    ]);
    expect(timeOf(panel, series[0], steps[2].index)).toBe('2024-10-27T02:00:00+02:00');
  });

  test('need a zone where the offsets are those of several places', async () => {
    const times = ['10:00+01:00', '11:00-05:00', '12:00+01:00'].map((clock) => `2024-01-01T${clock}`);
    await expect(read(valued('ds', times))).rejects.toThrow(/--time-zone/);
  });

  test('--time-zone has no effect on dates', async () => {
    expect((await read(valued('ds', range(3).map(day)), { timeZone })).unusedFlags).toHaveProperty('--time-zone');
  });
});
