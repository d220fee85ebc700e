import { mean } from 'headrace/ml';
import { formatDay } from 'headrace/pipeline';
import { count, figure, type Html, html, section, table } from 'headrace/report';
import { type Picture, SIZE } from '../images/picture.ts';
import { logChange } from '../table/days.ts';
import { type Scored, scoresOf } from '../table/scored.ts';

const SHOWN = 6;

export function imageValue({ days, models }: Scored, validation: Record<string, number>): Html | false {
  const [plain, combined] = [models.get('tabular'), models.get('combined')];
  if (!plain || !combined) return false;
  const gains = days.map(
    ({ actual }, row) => Math.log(actual / plain[row].median) ** 2 - Math.log(actual / combined[row].median) ** 2,
  );
  const variance = (values: number[]): number => mean(values.map((value) => value ** 2)) - mean(values) ** 2;
  const [gain, noise] = [mean(gains), 2 * Math.sqrt(variance(gains) / days.length)].map(
    (value) => value / variance(days.map(logChange)),
  );
  const verdict =
    gain > noise
      ? 'The image helps.'
      : gain < -noise
        ? 'The image does harm here.'
        : 'The image adds nothing that these days can show.';
  const rows = [...models].map(([name, predicted]) => [
    name,
    figure(validation[name]),
    figure(scoresOf(days, predicted).r2),
  ]);
  return section(
    'What the image adds',
    `${verdict} From tabular to combined, the test R² moves by ${figure(gain)}, give or take ${figure(noise)} (two standard errors).`,
    table({ header: ['model', 'validation R²', 'test R²'], rows }),
  );
}

export async function imageStrip(pictures: Picture[]): Promise<Html> {
  const { default: sharp } = await import('sharp');
  const card = async ({ day, fault, pixels }: Picture): Promise<Html> => {
    const jpeg =
      pixels &&
      (await sharp(pixels, { raw: { width: SIZE, height: SIZE, channels: 3 } })
        .jpeg({ quality: 90 })
        .toBuffer());
    const image = jpeg
      ? html`<img alt="" src="data:image/jpeg;base64,${jpeg.toString('base64')}">`
      : html`<svg viewBox="0 0 1 1"></svg>`;
    return html`<figure>${image}<figcaption>${formatDay(day)}${fault && html`<div class="note">${fault}</div>`}</figcaption></figure>`;
  };
  const strips = [];
  for (const [title, dropped] of [
    ['Kept', false],
    ['Dropped', true],
  ] as const) {
    const own = pictures.filter(({ fault }) => Boolean(fault) === dropped).sort((a, b) => a.day - b.day);
    if (own.length === 0) continue;
    const cards = await Promise.all(own.filter((_, at) => at % Math.ceil(own.length / SHOWN) === 0).map(card));
    strips.push(html`<h3>${title}: ${count(own.length)}</h3><div class="gallery">${cards}</div>`);
  }
  return section('The images', 'A few of each, as the models see them.', strips);
}
