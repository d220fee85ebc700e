import { DAY_MINUTES, type Readings } from '../sources/readings.ts';
import { Anomalies } from './anomalies.ts';
import { Climate } from './climate.ts';
import { foldSites, foldTimes, Series, Sums } from './fold.ts';
import type { Place, Places } from './place.ts';
import { Recent } from './recent.ts';
import { Totals } from './totals.ts';
import { FAINT, type Widths } from './widths.ts';

/** °C colder per metre of height, in the standard atmosphere. */
const LAPSE_RATE = 0.0065;

/** A place, and a minute of the day. */
export interface Target {
  place: Place;
  minute: number;
}

export interface Normal {
  /** The seasonal kernel's mean. */
  seasonal: number;
  /** The same, corrected for how far the place lies above the readings behind it. */
  normal: number;
  /** That height, in metres. */
  rise: number;
}

/** All that the models know at a cutoff. Days are added in order, and nothing can be asked of it that lies after them. */
export class History {
  readonly places: Places;
  readonly climate: Climate;
  readonly totals: Totals;
  readonly anomalies: Anomalies;
  readonly series: Series;
  readonly widths: { plain: Widths; seasonal: Widths };
  /** The last day that was added. */
  lastDay: number | undefined;
  private readonly recent: Recent;
  private readonly bySeries = new Sums(0);
  private readonly bySite: Sums;

  constructor(places: Places, widths: History['widths']) {
    const { length } = places.sites;
    this.places = places;
    this.widths = widths;
    this.series = new Series(length);
    this.climate = new Climate(this.series);
    this.recent = new Recent(this.series, widths.plain);
    this.totals = new Totals(length);
    this.anomalies = new Anomalies(length);
    this.bySite = new Sums(length);
  }

  targetsOf(day: number, { site, minute }: Readings): Target[] {
    return Array.from(site, (own, at) => ({ place: this.places.at(own), minute: minute[at] - day * DAY_MINUTES }));
  }

  /** A day's readings count as anomalies only if their `normals` are given. Those are costly, so old days go without. */
  add(day: number, readings: Readings, normals?: Normal[]): void {
    const { site, minute, value } = readings;
    if (normals)
      this.anomalies.add(
        day,
        site,
        minute,
        Float64Array.from(normals, ({ normal }, at) => value[at] - normal),
      );
    this.climate.add(day, readings);
    this.recent.add(day, readings);
    this.totals.add(day, readings);
    this.lastDay = day;
  }

  normals(day: number, targets: Target[]): Normal[] {
    const { seasonal: widths } = this.widths;
    const { elevations } = this.places;
    return this.folded(
      this.climate.foldDates(day, widths.days, this.bySeries),
      widths,
      targets,
      ({ place, minute }, [weight, ...near]) => {
        const [seasonal, elevation] =
          weight >= FAINT ? near : this.climate.exactly(place, day, minute, widths, elevations);
        const rise = place.elevation - elevation;
        return { seasonal, normal: seasonal - LAPSE_RATE * rise, rise };
      },
    );
  }

  products(day: number, targets: Target[]): number[] {
    return this.folded(
      this.recent.foldDates(day, this.bySeries),
      this.widths.plain,
      targets,
      ({ place, minute }, [weight, mean]) => (weight >= FAINT ? mean : this.recent.exactly(place, day, minute)),
    );
  }

  /** Targets at one time share the sum over times of day, so it is cheapest to give them in order of time. */
  private folded<T>(
    bySeries: Sums,
    widths: Widths,
    targets: Target[],
    finish: (target: Target, sums: ReturnType<typeof foldSites>) => T,
  ): T[] {
    return targets.map((target, at) => {
      if (target.minute !== targets[at - 1]?.minute)
        foldTimes(bySeries, this.series, target.minute, widths.hours, this.bySite);
      return finish(target, foldSites(this.bySite, target.place.weights(widths.km), this.places.elevations));
    });
  }
}
