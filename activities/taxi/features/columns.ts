import type { Matrix } from 'headrace/ml';
import { calendar } from 'headrace/pipeline';
import { EVENT_OFFSETS } from '../sources/venues.ts';
import { ELEMENT_NAMES, weatherOn } from '../sources/weather-days.ts';
import { type DistrictView, EVENT_MARGIN } from './frame.ts';

/** One feature of a district. It may use counts up to `cutoff` only, and what is known ahead: dates and events. */
export interface Column {
  name: string;
  at(hour: number, cutoff: number): number;
}

/** The hours to predict, each with the last hour whose counts it may use. */
export interface Moments {
  hours: ArrayLike<number>;
  cutoffs: ArrayLike<number>;
}

export function atHorizon(hours: number[], horizon: number): Moments {
  return { hours, cutoffs: hours.map((hour) => hour - horizon) };
}

/** Writes one row per moment into `x`, from `firstRow` on. */
export function fillRows(x: Matrix, firstRow: number, columns: Column[], { hours, cutoffs }: Moments): Matrix {
  for (const [index, { at }] of columns.entries()) {
    for (let row = 0; row < hours.length; row++)
      x.values[(firstRow + row) * x.columns + index] = at(hours[row], cutoffs[row]);
  }
  return x;
}

/** A day's weather is known once the day has ended, unless it is a forecast. */
export function weatherColumns({ table: { layout, weather, start } }: DistrictView): Column[] {
  if (!layout.weather || !weather) return [];
  const { isForecast, means } = layout.weather;
  return means.flatMap((mean, element) => {
    const at = (hour: number, cutoff: number): number => {
      const value = weatherOn(
        weather,
        isForecast ? calendar.dayOf(start + hour) : calendar.dayOf(start + cutoff + 1) - 1,
        element,
      );
      return Number.isNaN(value) ? mean : value;
    };
    return Number.isNaN(mean) ? [] : [{ name: ELEMENT_NAMES[element], at }];
  });
}

/** `slots` names the venues of each slot. A district with fewer has zeros in the rest. */
export function eventColumns({ events }: DistrictView, slots: string[]): Column[] {
  return slots.flatMap((venue, slot) =>
    EVENT_OFFSETS.map((offset) => ({
      name: `${venue} (${offset < 0 ? '−' : '+'}${Math.abs(offset)} h)`,
      at: (hour: number): number => events[slot]?.[hour - offset + EVENT_MARGIN] ?? 0,
    })),
  );
}

export function slotName(venues: string[]): string {
  return venues.length === 1 ? venues[0] : 'other venues nearby';
}
