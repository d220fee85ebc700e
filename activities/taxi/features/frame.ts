import type { Span } from 'headrace/pipeline';
import { slotName } from '../sources/venues.ts';
import {
  type Flow,
  hasNeighbours,
  type Layout,
  levelCity,
  type Outline,
  type Series,
  type Table,
} from '../table/table.ts';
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
  table: Outline;
  /** An index into the layout's districts. */
  district: number;
  calendar: Calendar;
  pickups: Signals;
  dropoffs?: Signals;
  /** Per slot of venues: the events on in each hour, shifted by `EVENT_MARGIN`. */
  events: Float32Array[];
  /** The slots' names in a model that all districts share. */
  sharedSlots: string[];
}

/** Events just outside the table still count for the hours at its ends. */
export const EVENT_MARGIN = 3;

/** A table with its calendar and city-wide signals, which all districts share. It may reach `ahead` of the counts. */
export class Frame {
  readonly table: Table;
  private readonly calendar: Calendar;
  private readonly cityPickups: Signal;
  private readonly cityDropoffs?: Signal;
  private readonly sharedSlots: string[];

  private constructor(table: Table, levelled: Float32Array, ahead: number) {
    this.table = table;
    // One hour more, since a feature looks at the profile of the hour after the one predicted.
    this.calendar = calendarOf(table, ahead + 1);
    this.cityPickups = new Signal(levelled, this.calendar);
    this.cityDropoffs = table.city.dropoffs && new Signal(table.city.dropoffs, this.calendar);
    this.sharedSlots = sharedSlots(table.layout);
  }

  static async of(table: Table, ahead = 0): Promise<Frame> {
    return new Frame(table, await levelCity(table), ahead);
  }

  /** A view of a district that has no hours. It gives the features' names without reading any counts. */
  static emptyView(table: Table, district: number): DistrictView {
    const none = new Float32Array(0);
    const flow = { own: none, neighbours: hasNeighbours(table.layout) ? none : undefined };
    const city = { pickups: none, dropoffs: table.city.dropoffs && none };
    const frame = new Frame({ ...table, hours: 0, city, venues: [] }, none, 0);
    return frame.view({ district, pickups: flow, dropoffs: city.dropoffs && flow });
  }

  /** Each view lasts until the next is asked for, which takes over its memory. */
  async *views(districts: Span): AsyncGenerator<DistrictView> {
    let view: DistrictView | undefined;
    for await (const series of this.table.read(districts)) {
      view = this.view(series, view);
      yield view;
    }
  }

  private view({ district, pickups, dropoffs }: Series, spent?: DistrictView): DistrictView {
    const { table, calendar, sharedSlots } = this;
    return {
      table,
      district,
      calendar,
      pickups: this.signals(pickups, this.cityPickups, spent?.pickups),
      dropoffs: dropoffs && this.signals(dropoffs, this.cityDropoffs as Signal, spent?.dropoffs),
      events: table.layout.districts[district].venues.map((names) => this.eventsAt(new Set(names))),
      sharedSlots,
    };
  }

  private signals({ own, neighbours }: Flow, city: Signal, spent?: Signals): Signals {
    return {
      own: new Signal(own, this.calendar, { city, spent: spent?.own }),
      neighbours: neighbours && new Signal(neighbours, this.calendar, { city, spent: spent?.neighbours }),
      city,
    };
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

/** A slot holds another venue in each district, so it takes a venue's name only where they all agree. */
function sharedSlots({ districts }: Layout): string[] {
  const slots: Set<string>[] = [];
  for (const { venues } of districts) {
    for (const [slot, names] of venues.entries()) slots[slot] = (slots[slot] ?? new Set()).add(slotName(names));
  }
  return slots.map((names, slot) => (names.size === 1 ? [...names][0] : `nearby venue ${slot + 1}`));
}
