// Google's location history: Takeout's Records.json and monthly files, and the Timeline that a phone exports.
import { parse } from 'headrace/read';
import { isObject, type Json } from './json-object.ts';
import { readInstant } from './times.ts';
import type { FoundTrace } from './trace.ts';

type Point = [lon: number, lat: number, altitude: number, time: number];

/** A history is months long. A pause of more than this ends one trace. */
const PAUSE_MS = 30 * 60_000;

const objectsIn = (list: unknown): Json[] => (Array.isArray(list) ? list.filter(isObject) : []);
const child = (parent: unknown, key: string): unknown => (isObject(parent) ? parent[key] : undefined);

/** Undefined where the value is no location history. */
export function readLocationHistory(value: unknown): FoundTrace[] | undefined {
  const records = objectsIn(child(value, 'locations'));
  if (records.some((record) => 'latitudeE7' in record)) {
    const devices = new Map<unknown, Point[]>();
    for (const record of records) {
      const own = devices.get(record.deviceTag) ?? [];
      own.push(pointOf(record));
      devices.set(record.deviceTag, own);
    }
    return [...devices.values()].flatMap(splitAtPauses);
  }
  if (Array.isArray(child(value, 'timelineObjects')))
    return objectsIn(child(value, 'timelineObjects')).flatMap(({ activitySegment }) =>
      isObject(activitySegment) ? [segmentOf(activitySegment)] : [],
    );
  const segments = objectsIn(child(value, 'semanticSegments') ?? value).filter((segment) => 'timelinePath' in segment);
  if (segments.length === 0) return undefined;
  return splitAtPauses(
    segments.flatMap((segment) => objectsIn(segment.timelinePath).map((own) => pathPointOf(own, segment))),
  );
}

function pointOf(record: Json): Point {
  // Some exports hold a negative coordinate as an unsigned 32-bit number.
  const degrees = (written: unknown): number => {
    const e7 = Number.parseFloat(String(written));
    return (e7 > 18e8 ? e7 - 2 ** 32 : e7) / 1e7;
  };
  const time =
    typeof record.timestamp === 'string' ? readInstant(record.timestamp) : Number(record.timestampMs ?? Number.NaN);
  return [
    degrees(record.longitudeE7 ?? record.lngE7),
    degrees(record.latitudeE7 ?? record.latE7),
    Number(record.altitude ?? Number.NaN),
    time,
  ];
}

/** Android writes `41.28°, 69.24°` and a time; iOS `geo:41.28,69.24` and the minutes since the segment began. */
function pathPointOf({ point, time, durationMinutesOffsetFromStartTime: minutes }: Json, segment: Json): Point {
  const [lat, lon] = String(point).replace('geo:', '').split(',').map(parse.degrees);
  const instant =
    typeof time === 'string' ? readInstant(time) : readInstant(String(segment.startTime)) + 60_000 * Number(minutes);
  return [lon ?? Number.NaN, lat ?? Number.NaN, Number.NaN, instant];
}

/** Google's own guess at the mode is its class. */
function segmentOf(segment: Json): FoundTrace {
  const [start, end] = ['start', 'end'].map((side) =>
    pointOf({
      ...(segment[`${side}Location`] as Json),
      timestamp: child(segment.duration, `${side}Timestamp`),
      timestampMs: child(segment.duration, `${side}TimestampMs`),
    }),
  );
  const label = typeof segment.activityType === 'string' ? segment.activityType : undefined;
  const between = objectsIn(child(segment.simplifiedRawPath, 'points')).map(pointOf);
  return { ...traceOf([start, ...between, end]), label, others: label ? { activityType: label } : {} };
}

function splitAtPauses(points: Point[]): FoundTrace[] {
  const traces: Point[][] = [];
  let last = Number.NEGATIVE_INFINITY;
  for (const point of points.filter(([, , , time]) => Number.isFinite(time)).sort((a, b) => a[3] - b[3])) {
    if (point[3] - last > PAUSE_MS) traces.push([]);
    traces[traces.length - 1].push(point);
    last = point[3];
  }
  // Points with no time go on too, to be counted where they are dropped.
  const [first = [], ...others] = traces;
  return [first.concat(points.filter(([, , , time]) => !Number.isFinite(time))), ...others].map(traceOf);
}

function traceOf(points: Point[]): FoundTrace {
  return { id: new Date(points[0]?.[3]).toJSON()?.replace(/\.\d+Z/, 'Z') ?? 'undated', points: points.flat() };
}
