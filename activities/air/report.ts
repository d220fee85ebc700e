import { formatDay, type Ref, step } from 'headrace/pipeline';
import { addReport, chart, count, html, percent, section } from 'headrace/report';
import type { Cropped } from './crop.ts';
import type { Evaluation } from './evaluate.ts';
import { loadPictures } from './features.ts';
import type { ReportData } from './report/data.ts';
import { imageStrip, imageValue } from './report/images.ts';
import type { Forecasts } from './score.ts';
import type { Selected } from './select.ts';
import type { Day } from './table/days.ts';
import { intervalOf, loadScored } from './table/scored.ts';

export interface ReportInput {
  days: Ref<Day[]>;
  forecasts: Forecasts[];
  selected: Selected;
  tested: Evaluation['tested'];
  simulated: boolean;
  images: Pick<Cropped, 'pictures'>[];
}

export const report = step({ pool: 'cpu' }, async ({ selected, tested, ...input }: ReportInput, context) => {
  const { artifacts } = context;
  const scored = await loadScored(input.days, input.forecasts, artifacts);
  const { days, models } = scored;
  const { best, errors } = selected;
  const intervals = (models.get(best) ?? []).map((level) => intervalOf(level, errors[best]));
  const data: ReportData = {
    best,
    days: days.map(({ target, today, actual }, row) => ({
      date: formatDay(target),
      today,
      actual,
      ...intervals[row],
    })),
    models: [...models].map(([name, levels]) => [name, levels.map(({ mean }) => mean)]),
  };
  const pictures = [...(await loadPictures(input.images, artifacts)).values()];
  await addReport(
    {
      title: input.simulated ? "Tomorrow's PM2.5 in a simulated city" : "Tomorrow's PM2.5",
      summary: `${count(days.length)} days from ${tested.testFrom} on, each forecast on the day before. The 80% interval covers ${percent(tested.intervalCoverage)} of them.`,
      sections: [
        section(
          'Forecast against actual',
          `The curve is the forecast of ${best}, with its interval, and the dots are the actual daily means, over the US AQI's bands.`,
          chart('forecast'),
        ),
        section(
          'The models side by side',
          "Each dot is a day's change: tomorrow's mean as a multiple of today's. A perfect forecast lies on the diagonal.",
          html`<div class="pair">${[...models.keys()].slice(1).map((name) => html`<div><h3>${name}</h3>${chart(`model-${name}`)}</div>`)}</div>`,
        ),
        imageValue(scored, selected.validation),
        pictures.length > 0 && (await imageStrip(pictures)),
      ],
      data,
      script: new URL('./report/browser/main.bundle.js', import.meta.url),
    },
    context,
  );
});
