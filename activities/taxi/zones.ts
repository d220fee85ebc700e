import { type FileRef, InputError, localFile, type Ref, step, z } from 'headrace/pipeline';
import { canonicalId, headers, parse, readText } from 'headrace/read';
import { centreOf, findNeighbours, type Shape, ZONES, type Zones } from './sources/zone-shapes.ts';

const ID_PROPERTIES = ['locationid', 'zoneid', 'districtid', 'id', 'objectid'];
const NAME_PROPERTIES = ['zone', 'name', 'zonename', 'district', 'neighborhood', 'neighbourhood'];

const polygon = z.array(z.array(z.array(z.number()).min(2)).min(3)).min(1);
const geometry = z.discriminatedUnion('type', [
  z.object({ type: z.literal('Polygon'), coordinates: polygon.transform((rings) => [rings]) }),
  z.object({ type: z.literal('MultiPolygon'), coordinates: z.array(polygon).min(1) }),
]);
const feature = z.object({
  id: z.unknown().optional(),
  properties: z.record(z.string(), z.unknown()).nullish(),
  geometry: geometry.nullable(),
});
const collection = z.object({ features: z.array(feature) });

/** Reads GeoJSON into zones with names, centres and neighbours. Features that share an id are one zone. */
export const zones = step({ pool: 'cpu' }, async ({ files }: { files: FileRef[] }, context): Promise<Ref<Zones>> => {
  const found = new Map<string, { name: string; shape: Shape }>();
  for (const file of files) {
    const refuse = (cause: string): InputError => new InputError(cause, { file: file.name });
    const text = await readText(await localFile(file, context), context);
    if (!text.trimStart().startsWith('{')) throw refuse('this is not GeoJSON, which --zones needs for the shapes.');
    const parsed = collection.safeParse(parse.json(text, file.name));
    if (!parsed.success) {
      const { path, message } = parsed.error.issues[0];
      throw refuse(`this is not a GeoJSON FeatureCollection of polygons (${path.join('.')}: ${message}).`);
    }
    for (const [index, { id: ownId, properties, geometry }] of parsed.data.features.entries()) {
      if (!geometry) continue;
      const name = property(properties, NAME_PROPERTIES);
      const written = property(properties, ID_PROPERTIES) ?? textOf(ownId) ?? name;
      if (written === undefined) throw refuse(`feature ${index + 1} has no id. Give it a property such as zone_id.`);
      if (geometry.coordinates.flat(2).some(([lon, lat]) => Math.abs(lon) > 180 || Math.abs(lat) > 90)) {
        throw refuse(`feature ${index + 1} is not in degrees. Convert the file to WGS 84 (EPSG:4326).`);
      }
      const id = canonicalId(written);
      found.set(id, { name: name ?? id, shape: [...(found.get(id)?.shape ?? []), ...geometry.coordinates] });
    }
    if (found.size === 0) throw refuse('it has no polygons.');
  }
  const all = [...found].map(([id, zone]) => ({ id, ...zone, centre: centreOf(zone.shape) }));
  const neighbours = findNeighbours(all.map(({ shape }) => shape));
  const joined = all.map((zone, index) => ({ ...zone, neighbours: neighbours[index].map((other) => all[other].id) }));
  return context.artifacts.save(ZONES, joined);
});

function property(properties: Record<string, unknown> | null | undefined, names: string[]): string | undefined {
  const byKey = new Map(Object.entries(properties ?? {}).map(([key, value]) => [headers.keyOf(key), textOf(value)]));
  return names.map((name) => byKey.get(name)).find((value) => value !== undefined);
}

function textOf(value: unknown): string | undefined {
  return (typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '') || undefined;
}
