import { createRandom, normal } from 'headrace/ml';
import { formatHour, parseDay } from 'headrace/pipeline';

const STATIONS = 30;

/** Five years of stations that do not exist, with seasons, hills and weather that drifts over them. CSV by file name. */
export function simulateNetwork(until = '2025-01-01'): Record<'stations' | 'readings', Record<string, string>> {
  const firstDay = parseDay(`${Number(until.slice(0, 4)) - 5}-01-01`);
  const random = createRandom(1, 'sample network');
  const sites = Array.from({ length: STATIONS }, (_, index) => {
    const [north, east] = [random(), random()];
    return {
      id: index + 1,
      north,
      east,
      elevation: Math.round(700 * north * (1 - east) * random()),
      quirk: 0.3 * normal(random),
    };
  });
  const lines = ['station,date,time,temperature,quality'];
  // The weather is a level and two gradients, each of which forgets its past within days.
  let weather = [0, 0, 0];
  for (let hour = firstDay * 24; hour < parseDay(until) * 24; hour += 3) {
    weather = weather.map((value, index) => 0.97 * value + (index === 0 ? 0.7 : 0.5) * normal(random));
    const summer = -Math.cos((2 * Math.PI * (hour / 24 - 20)) / 365.25);
    const afternoon = Math.cos((2 * Math.PI * (hour - 13)) / 24);
    const moment = formatHour(hour).replace(' ', ',');
    for (const { id, north, east, elevation, quirk } of sites) {
      if (random() < 0.5) continue;
      const usual =
        8 - 4 * north - 0.0065 * elevation + quirk + (9 + 2 * north) * summer + (2.6 + 1.6 * summer) * afternoon;
      const anomaly = (1 - 0.25 * summer) * (weather[0] + weather[1] * (north - 0.5) + weather[2] * (east - 0.5));
      lines.push(`${id},${moment},${random() < 0.0005 ? -999 : (usual + anomaly + 0.6 * normal(random)).toFixed(1)},G`);
    }
  }
  const rows = sites.map(
    ({ id, north, east, elevation }) =>
      `${id},Simulated ${id},${(57 + 4 * north).toFixed(4)},${(12.5 + 5 * east).toFixed(4)},${elevation}`,
  );
  return {
    stations: { 'simulated-stations.csv': ['station,name,latitude,longitude,elevation', ...rows].join('\n') },
    readings: { 'simulated-readings.csv': lines.join('\n') },
  };
}
