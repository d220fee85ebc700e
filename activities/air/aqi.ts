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
