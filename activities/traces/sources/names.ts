import { type ColumnSpec, headers } from 'headrace/read';
import type { Fields } from '../params.ts';

type FieldName = 'id' | 'label' | 'group' | 'coordinates' | 'time' | 'lat' | 'lon' | 'altitude';

/** What the fields of a record, and the columns of a table, are usually called. */
export function fieldSpecs(fields: Fields): Record<FieldName, ColumnSpec> {
  const spec = (field: FieldName, what: string, names: readonly string[]): ColumnSpec => ({
    what,
    names,
    flag: `--${field}-column`,
    given: fields[`${field}Column`],
  });
  return {
    id: spec('id', "trace's id", [
      'trace_id',
      'track_id',
      'trip_id',
      'trajectory_id',
      'trace',
      'track',
      'trip',
      'id',
      'test_id',
      'name',
    ]),
    label: spec('label', 'class', [
      'label',
      'class',
      'mode',
      'modality',
      'transport_mode',
      'transportation_mode',
      'travel_mode',
      'activity',
    ]),
    group: spec('group', 'group', ['group', 'user', 'user_id']),
    coordinates: spec('coordinates', 'points', ['coordinates', 'coords', 'points']),
    time: spec('time', 'time', [
      'timestamp',
      'time',
      'datetime',
      'tracked_at',
      'recorded_at',
      'ts',
      't',
      'time_ms',
      'timestamp_ms',
      'date',
      'seconds_elapsed',
      'elapsed',
    ]),
    lat: spec('lat', headers.LATITUDE.what, headers.LATITUDE.names),
    lon: spec('lon', headers.LONGITUDE.what, headers.LONGITUDE.names),
    altitude: spec('altitude', 'altitude', ['altitude', 'alt', 'elevation', 'ele', 'height']),
  };
}
