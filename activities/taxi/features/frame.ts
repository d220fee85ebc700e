import { type Flow, latestLike, seriesOf, type Table } from '../table/table.ts';
import { type Calendar, calendarOf } from './calendar.ts';
import { Signal } from './signal.ts';

export interface Signals {
  own: Signal;
  /** Absent where no district has neighbours. */
  neighbours?: Signal;
  city: Signal;
}

/** What one district's features are made from. */
export interface DistrictView {
  table: Table;
  calendar: Calendar;
  pickups: Signals;
  dropoffs?: Signals;
  /** Per slot of venues: the events on in each hour, shifted by `EVENT_MARGIN`. */
  events: Float32Array[];
}

/** Events just outside the table still count for the hours at its ends. */
export const EVENT_MARGIN = 3;

/** A table with its calendar and city-wide signals, which all districts share. It may reach `ahead` of the counts. */
export class Frame {
  readonly table: Table;
  private readonly calendar: Calendar;
  private readonly cityPickups: Signal;
  private readonly cityDropoffs?: Signal;
  private readonly hasNeighbours: boolean;

  constructor(table: Table, ahead = 0) {
    this.table = table;
    // One hour more, since a feature looks at the profile of the hour after the one predicted.
    this.calendar = calendarOf(table, ahead + 1);
    this.cityPickups = new Signal(levelCity(table), this.calendar);
    this.cityDropoffs = table.dropoffs && new Signal(table.dropoffs.city, this.calendar);
    this.hasNeighbours = table.layout.districts.some(({ neighbours }) => neighbours.length > 0);
  }

  view(district: number): DistrictView {
    const { table, calendar } = this;
    return {
      table,
      calendar,
      pickups: this.signals(table.pickups, this.cityPickups, district),
      dropoffs: table.dropoffs && this.signals(table.dropoffs, this.cityDropoffs as Signal, district),
      events: table.layout.districts[district].venues.map((names) => this.eventsAt(new Set(names))),
    };
  }

  private signals(flow: Flow, city: Signal, district: number): Signals {
    const { hours } = this.table;
    const signal = (series: Float32Array): Signal =>
      new Signal(series.subarray(district * hours, (district + 1) * hours), this.calendar, city);
    return { own: signal(flow.own), neighbours: this.hasNeighbours ? signal(flow.neighbours) : undefined, city };
  }

  private eventsAt(names: Set<string>): Float32Array {
    const events = new Float32Array(this.calendar.hours + 2 * EVENT_MARGIN);
    for (const venue of this.table.venues.filter(({ name }) => names.has(name))) {
      for (const hour of venue.hours) {
        const at = hour - this.table.start + EVENT_MARGIN;
        if (at >= 0 && at < events.length) events[at]++;
      }
    }
    return events;
  }
}

/** The city's total, with a stand-in for each unknown district, so that the others do not see demand fall. */
function levelCity(table: Table): Float32Array {
  const city = table.pickups.city.slice();
  for (const district of table.layout.districts.keys()) {
    let own = seriesOf(table, district);
    const known = own;
    for (let hour = own.findIndex((count) => count >= 0); hour >= 0 && hour < own.length; hour++) {
      if (!Number.isNaN(own[hour]) || Number.isNaN(city[hour])) continue;
      if (own === known) own = known.slice();
      own[hour] = latestLike(own, hour) ?? 0;
      city[hour] += own[hour];
    }
  }
  return city;
}
