import { createRandom, normal, poisson, type Random } from 'headrace/ml';
import { calendar, formatDay, formatHour, parseDay } from 'headrace/pipeline';

/** CSV text by file name. */
type Files = Record<string, string>;

interface Block {
  lat: number;
  lon: number;
  /** Pickups in a busy hour, by what people come there for. */
  homes: number;
  offices: number;
  nightlife: number;
}

const ARENA = { lat: 44.52, lon: -75.47 };

const bell = (distance: number, width: number): number => Math.exp(-((distance / width) ** 2));

/** Two months of a city that does not exist, with rush hours, night life, rain, an arena and a few faulty rows. */
export function simulateCity(until = '2025-06-01'): { trips: Files; weather: Files; events: Files } {
  // It starts with a month, so that the next day's sample is this one and a day more.
  const firstDay = parseDay(`${formatDay(parseDay(until) - 45).slice(0, 7)}-01`);
  const days = parseDay(until) - firstDay;
  const random = createRandom(1, 'sample city');
  const blocks = layOut(random);
  const [skies, diary] = [createRandom(1, 'sample rain'), createRandom(1, 'sample shows')];
  const rain = Array.from({ length: days }, () => (skies() < 0.25 ? 2 + 18 * skies() : 0));
  const shows = rain.flatMap((_, day) => (diary() < 0.3 ? [(firstDay + day) * 24 + 19] : []));
  const months: Record<string, string[]> = {};
  let mood = 0;
  for (let hour = firstDay * 24; hour < (firstDay + days) * 24; hour++) {
    mood = 0.92 * mood + 0.07 * normal(random);
    const level = Math.exp(mood) * (1 + rain[calendar.dayOf(hour) - firstDay] / 50);
    const name = `simulated-trips-${formatHour(hour).slice(0, 7)}.csv`;
    months[name] ??= ['pickup_time,latitude,longitude'];
    const clock = formatHour(hour).slice(0, 14);
    for (const block of blocks) {
      const crowd = shows.includes(hour - 3)
        ? 30 * bell(Math.hypot(block.lat - ARENA.lat, block.lon - ARENA.lon), 0.008)
        : 0;
      for (let trips = poisson(random, level * demand(block, hour) + crowd); trips > 0; trips--) {
        const near = (degrees: number): string => (degrees + 0.0098 * (random() - 0.5)).toFixed(4);
        const place = random() < 0.002 ? '0,0' : `${near(block.lat)},${near(block.lon)}`;
        months[name].push(`${clock}${String(Math.floor(random() * 60)).padStart(2, '0')},${place}`);
      }
    }
  }
  const weather = rain.map((mm, day) => {
    const low = 3 + day / 6 + 2 * normal(random);
    const readings = [mm, low, low + 7 + 4 * random(), 2 + 3 * random()].map((value) => value.toFixed(1));
    return `SIMULATED,${formatDay(firstDay + day)},${readings}`;
  });
  const events = shows.map((hour) => `Simulated Arena,${ARENA.lat},${ARENA.lon},${formatHour(hour)}`);
  return {
    trips: Object.fromEntries(Object.entries(months).map(([name, lines]) => [name, lines.join('\n')])),
    weather: { 'simulated-weather.csv': ['STATION,DATE,PRCP,TMIN,TMAX,AWND', ...weather].join('\n') },
    events: { 'simulated-events.csv': ['venue,latitude,longitude,start', ...events].join('\n') },
  };
}

function layOut(random: Random): Block[] {
  const blocks: Block[] = [];
  for (let north = -4; north <= 4; north++) {
    for (let east = -6; east <= 6; east++) {
      const river = east === 1 + Math.round(north / 2) && Math.abs(north) > 1;
      if (river || Math.hypot(north, east * 0.72) > 4.3) continue;
      const around = (n: number, e: number, width: number): number =>
        bell(Math.hypot(north - n, (east - e) * 0.72), width) * (0.7 + 0.6 * random());
      const place = { lat: 44.5 + north / 100, lon: -75.5 + east / 100 };
      blocks.push({
        ...place,
        homes: 6 * around(0, 0, 5),
        offices: 34 * around(0, -1, 1.7),
        nightlife: 26 * around(-2, 2, 1.3),
      });
    }
  }
  return blocks;
}

function demand({ homes, offices, nightlife }: Block, hour: number): number {
  const peak = (at: number, width: number): number => bell(((calendar.hourOfDay(hour) - at + 36) % 24) - 12, width);
  const weekday = calendar.dayOfWeek(calendar.dayOf(hour)) < 5;
  const partyNight = [4, 5].includes(calendar.dayOfWeek(calendar.dayOf(hour - 6)));
  return (
    homes * (0.08 + (weekday ? peak(8, 1.7) : 0.5 * peak(11, 3)) + 0.45 * peak(18, 4)) +
    offices * (weekday ? 0.35 * peak(12, 3) + peak(18, 2.2) : 0.2 * peak(15, 4)) +
    nightlife * (partyNight ? peak(0, 2.6) : 0.3 * peak(22, 2.2))
  );
}
