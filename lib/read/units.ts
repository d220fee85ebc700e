// The units that a column's name gives.

/** The units that temperatures come in. `tenths` are tenths of °C. */
export const TEMPERATURE_UNITS = ['celsius', 'fahrenheit', 'kelvin', 'tenths'] as const;

/** One of `TEMPERATURE_UNITS`. */
export type TemperatureUnit = (typeof TEMPERATURE_UNITS)[number];

/** How to convert each unit: °C is (value − zero) × factor. */
export const TO_CELSIUS: Record<TemperatureUnit, { zero: number; factor: number }> = {
  celsius: { zero: 0, factor: 1 },
  fahrenheit: { zero: 32, factor: 5 / 9 },
  kelvin: { zero: 273.15, factor: 1 },
  tenths: { zero: 0, factor: 0.1 },
};

/** A letter alone counts in brackets or right after the quantity, since `sensor_f` may be the sixth sensor. */
const spelled = (letter: string, word: string): RegExp =>
  new RegExp(
    String.raw`${word}|(°|deg(rees?)?|temp(erature?)?|tmp|dwp|dew_?point|t2m|\dm)[\s_.]*${letter}(?![a-z])|[([]\s*${letter}\s*[)\],]|^${letter}$`,
    'i',
  );

const TEMPERATURE_SPELLINGS: [TemperatureUnit, RegExp][] = [
  ['tenths', /tenths|(0[.,]1|1\/10)\s*(°|deg)/i],
  ['fahrenheit', spelled('f', 'fahrenheit')],
  ['kelvin', spelled('k', 'kelvin')],
  ['celsius', spelled('c', 'celsius')],
];

/** The unit in a name such as `Temp (°F)`, `temp_k` or `tmpf`, or in a unit alone. */
export function temperatureUnitIn(name: string): TemperatureUnit | undefined {
  return TEMPERATURE_SPELLINGS.find(([, spelling]) =>
    spelling.test(name.normalize('NFKC').replace(/(?<=\W)o/, '°')),
  )?.[0];
}

/** The factor that turns a column of heights into metres, by its name. */
export function metresPerUnit(name: string): number {
  return /(?<![a-z])(ft|feet)(?![a-z])/i.test(name) ? 0.3048 : 1;
}
