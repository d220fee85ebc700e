import { DAY_MINUTES, type Readings } from '../sources/readings.ts';
import type { Series, Sums } from './fold.ts';
import type { Place } from './place.ts';
import { around, gaussian, hoursApart, LogMean, REACH, type Widths, YEAR_DAYS } from './widths.ts';

const PHASES = 365;
const PHASE_DAYS = YEAR_DAYS / PHASES;
const SLOT_MINUTES = 5;

interface Cells {
  length: number;
  series: Int32Array;
  weight: Float32Array;
  total: Float32Array;
}

/**
 * All readings so far, binned by site, time of day and time of year, so that its size does not grow with the years.
 * A reading is shared between the two nearest bins on each axis, which leaves an error of the second order only.
 */
export class Climate {
  private readonly series: Series;
  private readonly phases: Cells[] = Array.from({ length: PHASES }, () => emptyCells(16));
  /** Per series and phase: its cell's position plus one. */
  private readonly positions: Int32Array[] = [];

  constructor(series: Series) {
    this.series = series;
  }

  add(day: number, { site, minute, value }: Readings): void {
    const position = (((day % YEAR_DAYS) + YEAR_DAYS) % YEAR_DAYS) / PHASE_DAYS;
    const [phase, late] = [Math.floor(position) % PHASES, position % 1];
    const next = (phase + 1) % PHASES;
    for (let at = 0; at < site.length; at++) {
      const time = minute[at] - day * DAY_MINUTES;
      const past = time % SLOT_MINUTES;
      for (let side = 0; side <= Math.sign(past); side++) {
        const series = this.series.numberOf(site[at], (time - past + side * SLOT_MINUTES) % DAY_MINUTES);
        const share = side === 0 ? 1 - past / SLOT_MINUTES : past / SLOT_MINUTES;
        this.addToCell(phase, series, share * (1 - late), value[at]);
        this.addToCell(next, series, share * late, value[at]);
      }
    }
  }

  /** Sums by series, weighted by the date kernel as it wraps around the year. */
  foldDates(day: number, widthDays: number, bySeries: Sums): Sums {
    bySeries.reset(this.series.site.length);
    for (let phase = 0; phase < PHASES; phase++) {
      const apart = around(day - phase * PHASE_DAYS, YEAR_DAYS);
      if (apart <= REACH * widthDays) addCells(this.phases[phase], gaussian(apart, widthDays), bySeries);
    }
    return bySeries.index();
  }

  /** The mean temperature and elevation with nothing cut off, for a place or season that has no readings near. */
  exactly(place: Place, day: number, minute: number, widths: Widths, elevations: Float64Array): [number, number] {
    const mean = new LogMean();
    const { site: sites, minute: minutes } = this.series;
    const bySeries = sites.map(
      (site, key) => (place.km[site] / widths.km) ** 2 + (hoursApart(minutes[key], minute) / widths.hours) ** 2,
    );
    for (const [phase, { length, series, weight, total }] of this.phases.entries()) {
      const byDate = (around(day - phase * PHASE_DAYS, YEAR_DAYS) / widths.days) ** 2;
      for (let at = 0; at < length; at++) {
        mean.add(-byDate - bySeries[series[at]], weight[at], total[at], weight[at] * elevations[sites[series[at]]]);
      }
    }
    return mean.means;
  }

  private addToCell(phase: number, series: number, weight: number, value: number): void {
    if (weight === 0) return;
    this.positions[series] ??= new Int32Array(PHASES);
    const positions = this.positions[series];
    if (positions[phase] === 0) {
      if (this.phases[phase].length === this.phases[phase].series.length)
        this.phases[phase] = grown(this.phases[phase]);
      this.phases[phase].series[this.phases[phase].length] = series;
      positions[phase] = ++this.phases[phase].length;
    }
    const cells = this.phases[phase];
    cells.weight[positions[phase] - 1] += weight;
    cells.total[positions[phase] - 1] += weight * value;
  }
}

function addCells({ length, series, weight, total }: Cells, kernel: number, sums: Sums): void {
  const { weight: weights, total: totals } = sums;
  for (let at = 0; at < length; at++) {
    const key = series[at];
    weights[key] += kernel * weight[at];
    totals[key] += kernel * total[at];
  }
}

function emptyCells(room: number): Cells {
  return { length: 0, series: new Int32Array(room), weight: new Float32Array(room), total: new Float32Array(room) };
}

function grown(cells: Cells): Cells {
  const larger = { ...emptyCells(2 * cells.length), length: cells.length };
  for (const column of ['series', 'weight', 'total'] as const) larger[column].set(cells[column]);
  return larger;
}
