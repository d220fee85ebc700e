import type { ColumnSpec } from './columns.ts';

export const LATITUDE: ColumnSpec = { what: 'latitude', names: ['latitude', 'lat'] };
export const LONGITUDE: ColumnSpec = { what: 'longitude', names: ['longitude', 'lon', 'lng', 'long'] };
