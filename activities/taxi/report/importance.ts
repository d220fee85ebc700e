import { type Ensemble, importanceOf, sum } from 'headrace/ml';
import { type Artifacts, round4 } from 'headrace/pipeline';
import { barChart, type Html, html, section } from 'headrace/report';
import { type Column, NO_MOMENTS } from '../features/columns.ts';
import { countColumns } from '../features/counts.ts';
import { Frame } from '../features/frame.ts';
import { ratioColumns } from '../features/ratios.ts';
import { FIT, type Fit } from '../models/fit.ts';
import type { TaxiModel } from '../models/model.ts';
import type { Table } from '../table/table.ts';

const MOST_FEATURES = 15;
const TITLES: Record<string, string> = { gain: 'gain', level: 'early splits' };

/** For each tree model, its features' shares of the gain and of the splits' weights, summed over all districts. */
export async function importanceSection(model: TaxiModel, table: Table, artifacts: Artifacts): Promise<Html | false> {
  const pairs: Html[] = [];
  for (const name of ['forest', 'boosting']) {
    const totals = { gain: new Map<string, number>(), level: new Map<string, number>() };
    for (const ref of model.fits[name] ?? []) {
      for (const [ensemble, columns] of ensemblesOf(await artifacts.load(FIT, ref), table)) {
        const importance = importanceOf(ensemble, columns.length);
        for (const [index, { name: feature }] of columns.entries()) {
          for (const by of ['gain', 'level'] as const)
            totals[by].set(feature, (totals[by].get(feature) ?? 0) + importance[by][index]);
        }
      }
    }
    const charts = Object.entries(totals).map(
      ([by, total]) => html`<div><h3>${name}, by ${TITLES[by]}</h3>${shares(total)}</div>`,
    );
    if (sum(totals.gain.values()) > 0) pairs.push(html`<div class="pair">${charts}</div>`);
  }
  const note =
    "Gain is how far a feature's splits lowered the error in training. Early splits counts how often the trees split on " +
    "it, and how near the top: a tree's first split counts 1, the two below it ½ each, the next ones ¼, and so on. " +
    "Boosting's trees correct a log-linear fit, so they show what that fit leaves over.";
  return pairs.length > 0 && section('Feature importance', note, pairs);
}

function* ensemblesOf(fit: Fit, table: Table): Generator<[Ensemble, Column[]]> {
  if ('shared' in fit) {
    const { linear, others } = ratioColumns(Frame.emptyView(table, 0), NO_MOMENTS);
    yield [fit.shared.booster.ensemble, [...linear, ...others]];
    return;
  }
  for (const [position, model] of fit.each.entries()) {
    const view = Frame.emptyView(table, fit.districts.from + position);
    if ('forest' in model) yield [model.forest, countColumns(view, NO_MOMENTS, { oneHot: false })];
  }
}

function shares(totals: Map<string, number>): Html {
  const whole = sum(totals.values());
  const ranked = [...totals].filter(([, total]) => total > 0).sort((a, b) => b[1] - a[1]);
  const shown = ranked.slice(0, MOST_FEATURES);
  const values = shown.map(([, total]) => round4((100 * total) / whole));
  return barChart({ labels: shown.map(([feature]) => feature), values, label: 'share, %' });
}
