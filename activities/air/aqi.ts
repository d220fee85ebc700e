/** The US EPA's PM2.5 breakpoints of 2024: each band's highest concentration in µg/m³, and its highest index. */
export const BANDS = [
  { category: 'Good', top: 9, index: 50 },
  { category: 'Moderate', top: 35.4, index: 100 },
  { category: 'Unhealthy for Sensitive Groups', top: 55.4, index: 150 },
  { category: 'Unhealthy', top: 125.4, index: 200 },
  { category: 'Very Unhealthy', top: 225.4, index: 300 },
  { category: 'Hazardous', top: 325.4, index: 500 },
];

/** The concentration is cut to one decimal first. Past 500, the last band's line goes on. */
export function airQualityIndex(concentration: number): { aqi: number; category: string } {
  const value = Math.floor(concentration * 10 + 1e-9) / 10;
  const band = BANDS.find(({ top }) => value <= top) ?? BANDS[BANDS.length - 1];
  const below = BANDS[BANDS.indexOf(band) - 1];
  const [bottom, lowest] = below ? [below.top + 0.1, below.index + 1] : [0, 0];
  return {
    aqi: Math.round(lowest + ((band.index - lowest) * (value - bottom)) / (band.top - bottom)),
    category: band.category,
  };
}

/** Each band's highest concentration and highest index, as they stood from 2012 to 2024. */
const BANDS_OF_2012 = [12, 35.4, 55.4, 150.4, 250.4, 350.4, 500.4].map((top, band) => ({
  top,
  index: [50, 100, 150, 200, 300, 400, 500][band],
}));

/** The µg/m³ behind a value of the US index. */
export function concentrationOf(aqi: number, scale: 'aqi' | 'aqi-2012'): number {
  const bands = scale === 'aqi' ? BANDS : BANDS_OF_2012;
  const at = bands.findIndex(({ index }, band) => aqi <= index || band === bands.length - 1);
  const [bottom, lowest] = at > 0 ? [bands[at - 1].top + 0.1, bands[at - 1].index + 1] : [0, 0];
  return bottom + ((bands[at].top - bottom) * (aqi - lowest)) / (bands[at].index - lowest);
}
