import { createRandom, normal, type Random } from 'headrace/ml';

/** Speeds in m/s, the seconds between stops and at one, and how much the heading wanders, in radians a second. */
const MODES = {
  walk: { speed: 1.3, between: 300, stop: 15, wander: 0.08 },
  bike: { speed: 4.2, between: 200, stop: 20, wander: 0.04 },
  bus: { speed: 9, between: 70, stop: 30, wander: 0.02 },
  car: { speed: 13, between: 240, stop: 25, wander: 0.025 },
  rail: { speed: 22, between: 200, stop: 40, wander: 0.004 },
};
const TRACES_A_USER = 30;

/** JSON Lines of journeys that nobody made. */
export function simulateTraces(users: number, seed: number): string {
  const random = createRandom(seed, 'sample traces');
  const modes = Object.entries(MODES);
  const lines = Array.from({ length: users * TRACES_A_USER }, (_, index) => {
    const [mode, habits] = modes[Math.floor(modes.length * random() ** 1.3)];
    const user = `simulated-${seed}-${1 + Math.floor(index / TRACES_A_USER)}`;
    const coordinates = journey(habits, Date.UTC(2025, 0, 1 + index, 8), random);
    return JSON.stringify({ id: `${user}-${1 + (index % TRACES_A_USER)}`, user, mode, coordinates });
  });
  return `${lines.join('\n')}\n`;
}

function journey(habits: (typeof MODES)['walk'], start: number, random: Random): number[][] {
  const [seconds, cruise] = [2 + Math.floor(4 * random()), habits.speed * Math.exp(0.2 * normal(random))];
  let [east, north, heading, speed, waiting] = [5000 * normal(random), 5000 * normal(random), 7 * random(), cruise, 0];
  return Array.from({ length: 60 + Math.floor(240 * random()) }, (_, index) => {
    waiting = random() < seconds / habits.between ? habits.stop * (0.5 + random()) : waiting - seconds;
    speed += Math.max(
      -1.5 * seconds,
      Math.min(seconds, (waiting > 0 ? 0 : cruise * (1 + 0.1 * normal(random))) - speed),
    );
    heading += habits.wander * seconds * normal(random);
    east += speed * seconds * Math.sin(heading);
    north += speed * seconds * Math.cos(heading);
    const degrees = (metres: number, perDegree: number): number =>
      Math.round((1e6 * (metres + normal(random))) / perDegree) / 1e6;
    return [10 + degrees(east, 71_500), 50 + degrees(north, 111_200), 120, start + index * seconds * 1000];
  });
}
