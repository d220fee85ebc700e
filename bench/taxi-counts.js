// Seeded hourly counts for a generated city, for bench/taxi.js.
import { closeSync, openSync, writeSync } from 'node:fs';
import { createRandom, normal, poisson } from '../dist/lib/ml/random.js';

const FIRST_HOUR = Date.UTC(2009, 0, 1) / 3_600_000;
/** The mean pickups an hour of the quietest zone and the busiest. */
const [QUIETEST, BUSIEST] = [2, 500];
const BOROUGHS = 5;

const bump = (hour, centre, width) => Math.exp(-(((((hour - centre + 36) % 24) - 12) / width) ** 2));

/** A series that keeps `memory` of its last value, with a standard deviation of `size`. */
function drift(memory, size, random) {
  let value = size * normal(random);
  return () => (value = memory * value + size * Math.sqrt(1 - memory ** 2) * normal(random));
}

function createZone(index, random) {
  const [homes, offices, bars] = [random(), random(), random() ** 2];
  const week = Array.from({ length: 168 }, (_, slot) => {
    const [day, hour] = [Math.floor(slot / 24), slot % 24];
    const commute = day < 5 ? 1.4 * homes * bump(hour, 8, 1.8) + 1.6 * offices * bump(hour, 18.5, 2.5) : 0;
    const isNightOut = hour < 12 ? day >= 5 : day === 4 || day === 5;
    return 0.1 + 0.8 * bump(hour, 15, 6) + commute + bars * (isNightOut ? 2.5 : 0.6) * bump(hour, 23.5, 2.8);
  });
  const size = (QUIETEST * (BUSIEST / QUIETEST) ** (random() ** 1.5) * 168) / week.reduce((a, b) => a + b);
  return {
    week: week.map((share) => share * size),
    offices,
    borough: index % BOROUGHS,
    season: 0.1 + 0.1 * normal(random),
    growth: 0.05 * normal(random),
    exposure: 0.5 + random(),
    shock: drift(0.7, 0.1, random),
    level: drift(0.9995, 0.1, random),
  };
}

/**
 * Writes `time,zone,count`, in order of time. Each zone has its own size, weekly shape, season and trend. Shocks that last
 * for hours or days hit the city, a borough or one zone, and rain lifts the evening most. The counts are Poisson draws.
 */
export function writeCityCounts(path, { zones: zoneCount, years }) {
  const random = createRandom(1, 'city');
  const zones = Array.from({ length: zoneCount }, (_, index) => createZone(index, createRandom(index, 'zone')));
  const [hourly, daily, wetness] = [drift(0.85, 0.08, random), drift(0.99, 0.07, random), drift(0.9, 1, random)];
  const boroughs = Array.from({ length: BOROUGHS }, () => drift(0.9, 0.07, random));
  const file = openSync(path, 'w');
  writeSync(file, 'time,zone,count\n');
  for (let at = 0; at < years * 8760; at++) {
    const date = new Date((FIRST_HOUR + at) * 3_600_000);
    const time = date.toISOString().slice(0, 19).replace('T', ' ');
    const slot = ((date.getUTCDay() + 6) % 7) * 24 + date.getUTCHours();
    const isHoliday = ['01-01', '07-04', '12-25'].includes(time.slice(5, 10));
    const city = hourly() + daily() + (wetness() > 1.3 ? 0.1 + 0.3 * bump(slot % 24, 18, 4) : 0);
    const local = boroughs.map((next) => next());
    const season = Math.cos((2 * Math.PI * at) / 8766);
    const lines = zones.map((zone, index) => {
      const usual = isHoliday ? zone.week[144 + (slot % 24)] * (1 - 0.4 * zone.offices) : zone.week[slot];
      const slow = zone.season * season + zone.growth * (at / 8760 - years / 2) + zone.level();
      const mean = usual * Math.exp(slow + zone.exposure * city + local[zone.borough] + zone.shock());
      return `${time},${index + 1},${poisson(random, mean)}\n`;
    });
    writeSync(file, lines.join(''));
  }
  closeSync(file);
}
