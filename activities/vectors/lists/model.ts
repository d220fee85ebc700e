// The lists answer a search for a recall. Each vector is in the list of its nearest centroid, and has a code of its
// rotated residual, of one or two bits a dimension (after RaBitQ: Gao and Long, 2024). The codes give an estimate of each
// distance, by table look-ups of sixteen vectors at a time. Whatever may be among the nearest is then measured exactly.
// The codes are made when an index is loaded, so a change to how they are made is a change to the format `CALIBRATION`.
import type { Matrix } from 'headrace/ml';
import { defineFormat, type Ref } from 'headrace/pipeline';

/**
 * How hard a search tries. The settings are relative to the distance of the farthest result so far, so a search of a
 * part of an index finds all in that part that a search of the whole would be sure to.
 */
export interface Effort {
  /** The list of the Nth nearest centroid is scanned if that lies at most reach ÷ √N × that distance beyond the nearest. */
  reach: number;
  /** A vector is measured exactly if its estimate is at most this many standard deviations above that distance. */
  margin: number;
  /** While that distance is greater than this, the query is unlike those of the calibration, and every list is scanned. */
  usual: number;
}

/** For each limit, the least effort that reached each recall. Both ascend. Recalls that were not reached are left out. */
export type Calibration = { limit: number; levels: (Effort & { recall: number })[] }[];

export const CALIBRATION = defineFormat<Calibration>('vectors-calibration', 1);

/** For each row of a shard, its list. */
export interface Labels {
  labels: Uint16Array;
}

export const LABELS = defineFormat<Labels>('vectors-labels', 1);

export interface Lists {
  centroids: Ref<Matrix>;
  calibration: Ref<Calibration>;
  /** The rows of the index when it was calibrated, and those that were added or removed since. */
  rows: number;
  changed: number;
}

const MOST_CHANGED_SHARE = 0.1;

/** Whether the index is still enough like the one that was calibrated, after `more` further changes. */
export const isCalibrated = (lists: Lists | undefined, more = 0): boolean =>
  lists !== undefined && lists.changed + more <= MOST_CHANGED_SHARE * lists.rows;
