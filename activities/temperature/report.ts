import { formatDay, step } from 'headrace/pipeline';
import { count, percent } from 'headrace/report';
import type { Evaluation } from './evaluate.ts';
import { historyBefore } from './kernels/day-ahead.ts';
import type { Archive } from './kernels/walk.ts';
import { saveDayReport } from './report/day.ts';

export const report = step(
  { pool: 'cpu' },
  async (
    { archive, candidate, errors, example, tested }: Evaluation & { archive: Archive },
    { artifacts, setReport },
  ) => {
    const { model, simulated } = candidate;
    const date = { day: example.day, timeZone: 'UTC' };
    const history = await historyBefore(archive, model.fitted, date, artifacts);
    const site = history.places.sites[example.site];
    const summary =
      `${count(tested.testRows)} readings from ${tested.testFrom} on, each forecast from the days before its own. ` +
      `The 80% interval covers ${percent(tested.intervalCoverage, 1)} of them. ` +
      `The day shown is ${formatDay(example.day)} at ${site.name}, and times are UTC.`;
    const title = simulated ? 'Temperature in a simulated network' : 'Temperature';
    const place = history.places.at(example.site);
    const page = await saveDayReport(
      { title, summary, history, model, point: site, place, date, actual: example.actual, errors },
      artifacts,
    );
    setReport(page);
  },
);
