// Finds the effort that reaches a recall. A search finds a true neighbour if it scans that neighbour's list, and its
// estimate is close enough to be measured. Both are judged against the distance of the farthest result so far, which is
// never below that of the farthest true neighbour. So each true neighbour gives an effort that is sure to find it.
import { quantileOfSorted } from 'headrace/ml';
import type { Calibration, Effort } from './model.ts';
import { FIELDS, type Neighbourhood } from './neighbourhood.ts';

const LIMITS = [1, 2, 5, 10, 20, 50, 100, 300, 1000];
const RECALLS = [0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995];
/** The same as in nearest.as.ts and scan.as.ts. */
const [CODE_VARIANCE, SURE_SHARE] = [0.4, 0.75];
/** The share of the allowed misses that go to the codes. The others go to lists that are not scanned. */
const CODES_SHARE = 0.15;
const LEAST_MARGIN = 0.5;
/**
 * Queries inside tight clusters need no reach at all, but one between two clusters does. So the reach is at least this
 * × −ln(1 − recall), which is about what the easiest real data needs.
 */
const LEAST_REACH = 0.5;
const HALVINGS = 14;
/** A distance is usual up to this factor above this quantile of the calibration's own. */
const [USUAL_FACTOR, USUAL_QUANTILE] = [1.2, 0.99];

/** It scans every list, and needs no calibration. By the codes' theory, it misses under one neighbour in a million. */
export const FULL_EFFORT: Effort = { reach: 0, margin: 5, usual: 0 };
/** Above this recall, every vector is measured exactly. */
export const HIGHEST_RECALL_BY_CODES = 0.999;

/** How sure a calibration must be that other queries reach a recall too. */
export interface Caution {
  /** The recall must be passed by this many standard errors. */
  errors: number;
  /** As if this many further queries had found nothing, so that a few queries without a miss prove little. */
  failures: number;
}

/** The effort that each query's `limit` nearest need, query by query. */
interface Needs {
  limit: number;
  reaches: Float32Array;
  margins: Float32Array;
  usual: number;
}

export function calibrationOf(neighbourhoods: Neighbourhood[], caution: Caution): Calibration {
  return LIMITS.flatMap((limit) => {
    const deepEnough = neighbourhoods.filter(({ neighbours }) => neighbours.length >= FIELDS * limit);
    return deepEnough.length > 0 ? [{ limit, levels: levelsOf(needsOf(deepEnough, limit), caution) }] : [];
  });
}

function needsOf(neighbourhoods: Neighbourhood[], limit: number): Needs {
  const reaches = new Float32Array(neighbourhoods.length * limit);
  const margins = new Float32Array(reaches.length);
  for (const [query, { neighbours, toNearestList, tableVariance }] of neighbourhoods.entries()) {
    const farthest = neighbours[FIELDS * (limit - 1)];
    const start = Math.max(toNearestList, SURE_SHARE * farthest);
    const deviation = Math.sqrt(CODE_VARIANCE * farthest + tableVariance);
    for (let rank = 0, at = 0; rank < limit; rank++, at += FIELDS) {
      const [toCentroid, estimate, scale] = [neighbours[at + 1], neighbours[at + 2], neighbours[at + 3]];
      reaches[query * limit + rank] = ((toCentroid - start) / farthest) * Math.sqrt(neighbours[at + 4]);
      margins[query * limit + rank] = scale > 0 ? (estimate - farthest) / (scale * deviation) : 0;
    }
  }
  const distances = Float32Array.from(neighbourhoods, ({ neighbours }) => neighbours[FIELDS * (limit - 1)]).sort();
  return { limit, reaches, margins, usual: USUAL_FACTOR * quantileOfSorted(distances, USUAL_QUANTILE) };
}

function levelsOf(needs: Needs, caution: Caution): Calibration[number]['levels'] {
  const [reaches, margins] = [needs.reaches.toSorted(), needs.margins.toSorted()];
  const reachAt = (share: number): number => Math.max(0, quantileOfSorted(reaches, share));
  const { usual } = needs;
  const levels: Calibration[number]['levels'] = [];
  for (const recall of RECALLS) {
    const margin = Math.max(LEAST_MARGIN, quantileOfSorted(margins, 1 - CODES_SHARE * (1 - recall)));
    const suffices = (share: number): boolean =>
      assuredRecall(needs, { reach: reachAt(share), margin, usual }, caution) >= recall;
    if (!suffices(1)) continue;
    let [low, high] = [recall, 1];
    for (let halving = 0; halving < HALVINGS && (high - low) * reaches.length > 1; halving++) {
      const middle = (low + high) / 2;
      if (suffices(middle)) high = middle;
      else low = middle;
    }
    const least = Math.max(-LEAST_REACH * Math.log(1 - recall), levels.at(-1)?.reach ?? 0);
    levels.push({ recall, reach: Math.max(reachAt(high), least), margin, usual });
  }
  return levels;
}

/** The queries' mean recall, less its uncertainty. */
function assuredRecall({ limit, reaches, margins }: Needs, { reach, margin }: Effort, caution: Caution): number {
  let [sum, squares] = [0, 0];
  for (let at = 0; at < reaches.length; ) {
    let found = 0;
    for (const end = at + limit; at < end; at++) if (reaches[at] <= reach && margins[at] <= margin) found++;
    sum += found / limit;
    squares += (found / limit) ** 2;
  }
  const queries = reaches.length / limit + caution.failures;
  const mean = sum / queries;
  return mean - caution.errors * Math.sqrt(Math.max(0, squares / queries - mean ** 2) / queries);
}

const greater = (a: Effort, b: Effort): Effort => ({
  reach: Math.max(a.reach, b.reach),
  margin: Math.max(a.margin, b.margin),
  usual: Math.max(a.usual, b.usual),
});

/** Raises each effort to what another calibration needs for the same limit and recall. */
export function stricterOf(own: Calibration, other: Calibration): Calibration {
  return own.map(({ limit, levels }) => {
    const others = other.find((entry) => entry.limit === limit)?.levels ?? levels;
    return {
      limit,
      levels: levels.flatMap((level) => {
        const match = others.find(({ recall }) => recall === level.recall);
        return match ? [{ ...level, ...greater(level, match) }] : [];
      }),
    };
  });
}

/** A limit between two measured ones gets the greater of their efforts. What was not measured gets the full effort. */
export function effortFor(calibration: Calibration, limit: number, recall: number): Effort {
  const above = calibration.findIndex((entry) => entry.limit >= limit);
  if (above < 0) return FULL_EFFORT;
  const below = calibration[above].limit === limit ? above : Math.max(0, above - 1);
  const effortAt = (index: number): Effort | undefined =>
    calibration[index].levels.find((level) => level.recall >= recall);
  const [low, high] = [effortAt(below), effortAt(above)];
  return low && high ? greater(low, high) : FULL_EFFORT;
}
