import { type Artifacts, type Point, type Ref, round4 } from 'headrace/pipeline';
import { chart, html, type ReportBody, saveReport, section } from 'headrace/report';
import type { TemperatureModel } from '../evaluate.ts';
import { forecastHours, type LocalDay } from '../kernels/day-ahead.ts';
import type { History } from '../kernels/history.ts';
import type { Place } from '../kernels/place.ts';
import type { ReportData } from './data.ts';

export interface DayReport extends Partial<Pick<ReportData, 'actual' | 'errors'>> {
  title: string;
  summary: string;
  history: History;
  model: Pick<TemperatureModel, 'fitted' | 'best'>;
  point: Point;
  place: Place;
  date: LocalDay;
}

/** The report on one place's day. A run's has the test errors too. */
export function saveDayReport(report: DayReport, artifacts: Artifacts): Promise<Ref<ReportBody>> {
  const { title, summary, history, model, point, place, date, actual = [], errors } = report;
  const { widths } = model.fitted;
  const hours = Array.from({ length: 25 }, (_, hour) => hour);
  const sites = [...new Set(history.series.site)];
  const nearest = sites.reduce((least, site) => Math.min(least, place.km[site]), Number.POSITIVE_INFINITY);
  const data: ReportData = {
    ...{ best: model.best, timeZone: date.timeZone, actual, errors, widths, point: { lat: point.lat, lon: point.lon } },
    curve: forecastHours(history, model.fitted, place, date, hours).map((forecast, hour) => ({ ...forecast, hour })),
    stations: sites.map((site) => {
      const { name, lat, lon } = history.places.sites[site];
      const weight = Math.exp((nearest ** 2 - place.km[site] ** 2) / widths.seasonal.km ** 2);
      return { name, lat, lon, km: Math.round(place.km[site]), weight: round4(weight) };
    }),
  };
  const spell = ({ km, days, hours }: typeof widths.plain): string => `${km} km, ${days} days and ${hours} h`;
  const sections = [
    section(
      'The day',
      "The band is the anomaly model's 80% interval. Dots are readings, where there are any.",
      chart('curve'),
    ),
    section(
      'Kernels',
      `Each is exp(−(d ÷ width)²). The sum and the product use ${spell(widths.plain)}. The seasonal widths were fitted: ${spell(widths.seasonal)}.`,
      html`<div class="pair">${['km', 'days', 'hours'].map((axis) => chart(`kernel-${axis}`))}</div>`,
    ),
    section(
      'Stations',
      'Coloured by their weight in the seasonal kernel, beside the nearest. The cross is the place.',
      chart('stations'),
    ),
    errors !== undefined &&
      section('Error by month and hour', `RMSE of ${model.best} on the test rows, in °C.`, chart('errors')),
  ];
  return saveReport(artifacts, {
    title,
    summary,
    sections,
    data,
    script: new URL('./browser/main.bundle.js', import.meta.url),
  });
}
