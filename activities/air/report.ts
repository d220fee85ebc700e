import { formatDay, type Ref, step } from 'headrace/pipeline';
import { addReport, count, html, lineChart, percent, scatterChart, section } from 'headrace/report';
import { BANDS } from './aqi.ts';
import type { Cropped } from './crop.ts';
import type { Evaluation } from './evaluate.ts';
import { loadPictures } from './features.ts';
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

const BAND_COLOURS = ['#00e400', '#ffe600', '#ff7e00', '#ff0000', '#8f3f97', '#7e0023'];

export const report = step({ pool: 'cpu' }, async ({ selected, tested, ...input }: ReportInput, context) => {
  const { artifacts } = context;
  const scored = await loadScored(input.days, input.forecasts, artifacts);
  const { days, models } = scored;
  const { best, errors } = selected;
  const levels = models.get(best) ?? [];
  const intervals = levels.map((level) => intervalOf(level, errors[best]));
  const dates = days.map(({ target }) => formatDay(target));
  const forecast = lineChart({
    x: dates,
    series: { [best]: levels.map(({ mean }) => mean) },
    band: { low: intervals.map(({ low }) => low), high: intervals.map(({ high }) => high) },
    points: { x: dates, y: days.map(({ actual }) => actual) },
    zones: BANDS.map(({ category, top }, at) => ({
      name: category,
      top: at === BANDS.length - 1 ? undefined : top,
      colour: BAND_COLOURS[at],
    })),
    yLabel: 'µg/m³',
    yScale: 'sqrt',
    height: 380,
  });
  const changes = [...models].slice(1).map(([name, predicted]) => {
    const x = days.map(({ today, actual }) => actual / today);
    const y = days.map(({ today }, row) => predicted[row].mean / today);
    const axes = { xLabel: 'actual', yLabel: 'forecast', xScale: 'log', yScale: 'log' } as const;
    return html`<div><h3>${name}</h3>${scatterChart({ x, y, diagonal: true, ...axes })}</div>`;
  });
  const pictures = [...(await loadPictures(input.images, artifacts)).values()];
  await addReport(
    {
      title: input.simulated ? "Tomorrow's PM2.5 in a simulated city" : "Tomorrow's PM2.5",
      summary: `${count(days.length)} days from ${tested.testFrom} on, each forecast on the day before. The 80% interval covers ${percent(tested.intervalCoverage)} of them. R² is of the change from today, in logarithms, so the baseline's is about 0.`,
      sections: [
        section(
          'Forecast against actual',
          `The curve is the forecast of ${best}, with its interval, and the dots are the actual daily means, over the US AQI's bands.`,
          forecast,
        ),
        section(
          'The models side by side',
          "Each dot is a day's change: tomorrow's mean as a multiple of today's. A perfect forecast lies on the diagonal.",
          html`<div class="pair">${changes}</div>`,
        ),
        imageValue(scored, selected.validation),
        pictures.length > 0 && (await imageStrip(pictures)),
      ],
    },
    context,
  );
});
