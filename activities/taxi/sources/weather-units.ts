import { mean, quantile } from 'headrace/ml';
import { InputError } from 'headrace/pipeline';
import type { NoaaFile } from './noaa.ts';
import { ELEMENTS, type Reading } from './weather-days.ts';

export type Units = 'tenths' | 'metric' | 'standard';

const fahrenheit = (degrees: number): number => ((degrees - 32) * 5) / 9;
const same = (value: number): number => value;
const tenth = (value: number): number => value / 10;

/** To mm, °C, °C and m/s, in the order of `ELEMENTS`. */
export const TO_METRIC: Record<Units, ((value: number) => number)[]> = {
  tenths: [tenth, tenth, tenth, tenth],
  metric: [same, same, same, same],
  standard: [(inches) => inches * 25.4, fahrenheit, fahrenheit, (mph) => mph * 0.44704],
};

/** NOAA's tables seldom state their units, so each is ruled out by what it would make of the values. */
export function detectUnits({ name, readings, inTenths, temperatureUnit }: NoaaFile): Units {
  if (inTenths || temperatureUnit === 'tenths') return 'tenths';
  if (temperatureUnit === 'celsius') return 'metric';
  if (temperatureUnit === 'fahrenheit') return 'standard';
  const [rain, lows, highs, wind] = ELEMENTS.map((_, element) => valuesOf(readings, element));
  const temperatures = [...lows, ...highs];
  const whole = (values: number[], parts = 1): boolean =>
    values.every((value) => Math.abs(value * parts - Math.round(value * parts)) < 1e-6);
  const plausible = (units: Units): boolean => {
    const [toMm, toCelsius, , toSpeed] = TO_METRIC[units];
    const within = (values: number[], convert: (value: number) => number, least: number, most: number): boolean =>
      values.length === 0 || (convert(quantile(values, 0.005)) >= least && convert(quantile(values, 0.995)) <= most);
    // Cities' days are, on average, some 3 to 20 °C warmer than their nights.
    const swing = toCelsius(mean(highs)) - toCelsius(mean(lows));
    const swingFits = Number.isNaN(swing) || (swing >= 2.5 && swing <= 22);
    return (
      swingFits &&
      within(temperatures, toCelsius, -60, 55) &&
      within(rain, toMm, 0, 500) &&
      within(wind, toSpeed, 0, 25)
    );
  };
  const spelt: Record<Units, boolean> = {
    tenths: whole([...rain, ...temperatures, ...wind]),
    // Whole degrees for weeks on end are Fahrenheit, and hundredths of precipitation are inches.
    metric: (temperatures.length < 20 || !whole(temperatures)) && (whole(rain, 10) || !whole(temperatures)),
    standard: whole(temperatures) && (temperatures.length > 0 || !whole(rain, 10)),
  };
  const candidates = (['tenths', 'metric', 'standard'] as const).filter((units) => spelt[units] && plausible(units));
  if (candidates.length === 1) return candidates[0];
  const cure = 'Say which with --weather-units: tenths (of °C, mm and m/s), metric, or standard (°F, inches and mph).';
  throw new InputError(`its units cannot be told from its values. ${cure}`, { file: name });
}

function valuesOf(readings: Reading[], element: number): number[] {
  return readings.filter((reading) => reading.element === element).map(({ value }) => value);
}
