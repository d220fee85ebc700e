import type { Artifacts, Point, Ref } from 'headrace/pipeline';
import { type Html, heatmap, html, lineChart, type ReportBody, saveReport, section } from 'headrace/report';
import type { Evaluation, TemperatureModel } from '../evaluate.ts';
import { forecastHours, type LocalDay } from '../kernels/day-ahead.ts';
import type { History } from '../kernels/history.ts';
import type { Place } from '../kernels/place.ts';
import type { Widths } from '../kernels/widths.ts';
import { stationSection } from './stations.ts';

const MODELS = ['anomaly', 'seasonal', 'product', 'sum', 'baseline'] as const;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

interface DayReport {
  title: string;
  summary: string;
  history: History;
  model: Pick<TemperatureModel, 'fitted' | 'best'>;
  point: Point;
  place: Place;
  date: LocalDay;
  actual?: Evaluation['example']['actual'];
  errors?: Evaluation['errors'];
}

/** The report on one place's day. A run's has the test errors too. */
export function saveDayReport(report: DayReport, artifacts: Artifacts): Promise<Ref<ReportBody>> {
  const { title, summary, history, model, point, place, date, actual = [], errors } = report;
  const { widths } = model.fitted;
  const hours = Array.from({ length: 25 }, (_, hour) => hour);
  const curve = forecastHours(history, model.fitted, place, date, hours);
  const day = lineChart({
    x: hours,
    series: Object.fromEntries(MODELS.map((name) => [name, curve.map((forecast) => forecast[name])])),
    band: { low: curve.map(({ low }) => low), high: curve.map(({ high }) => high) },
    points: { x: actual.map(([minute]) => minute / 60), y: actual.map(([, value]) => value) },
    highlight: model.best,
    xLabel: `hour, ${date.timeZone}`,
    yLabel: '°C',
    height: 320,
  });
  const kernels = (['km', 'days', 'hours'] as const).map((axis) => kernelChart(axis, widths.plain, widths.seasonal));
  const spell = ({ km, days, hours }: Widths): string => `${km} km, ${days} days and ${hours} h`;
  const sections = [
    section('The day', "The band is the anomaly model's 80% interval. Dots are readings, where there are any.", day),
    section(
      'Kernels',
      `A reading counts for less the further it is from the forecast in place, date and time of day, and for about a third at one width away. The sum and the product use ${spell(widths.plain)}. The seasonal widths were fitted: ${spell(widths.seasonal)}.`,
      html`<div class="pair">${kernels}</div>`,
    ),
    stationSection(history, point, place, widths.seasonal.km),
    errors !== undefined &&
      section(
        'Error by month and hour',
        `RMSE of ${model.best} on the test rows, in °C.`,
        heatmap({
          rows: MONTHS,
          columns: hours.slice(0, 24),
          values: errors.map((error) => error ?? Number.NaN),
          label: 'RMSE',
          xLabel: 'hour, UTC',
        }),
      ),
  ];
  return saveReport(artifacts, { title, summary, sections });
}

/** Draws the kernel at the plain width, at half and twice that, and at the seasonal width. */
function kernelChart(axis: 'km' | 'days' | 'hours', plain: Widths, seasonal: Widths): Html {
  const shown = [...new Set([plain[axis] / 2, plain[axis], 2 * plain[axis], seasonal[axis]])].sort((a, b) => a - b);
  const reach = axis === 'hours' ? 12 : 2 * shown[shown.length - 1];
  const x = Array.from({ length: 81 }, (_, at) => (at * reach) / 80);
  const curves = shown.map((width) => [
    `${width} ${width === 1 ? axis.replace(/s$/, '') : axis}`,
    x.map((distance) => Math.exp(-((distance / width) ** 2))),
  ]);
  return lineChart({ x, series: Object.fromEntries(curves), xLabel: `${axis} apart`, yLabel: 'weight', height: 220 });
}
