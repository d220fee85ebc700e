import { type Box, InputError, type Point } from 'headrace/pipeline';
import type { Params } from '../pipeline.ts';

const BOX_DEGREES = 4;
const LAYERS: Record<string, string> = {
  'true-color': 'MODIS_Terra_CorrectedReflectance_TrueColor',
  'true-colour': 'MODIS_Terra_CorrectedReflectance_TrueColor',
  aerosol: 'MODIS_Terra_Aerosol',
};

/** Where the city is, and what its images show. It travels with the model. */
export interface View {
  point?: Point;
  /** Default: the whole of each file. */
  box?: Box;
  /** What the user's files cover. */
  bounds?: Box;
  /** Where images are downloaded, its GIBS name. */
  layer?: string;
  /** Whether the layer is empty wherever it has no retrieval, so that a mostly black image is usual. */
  sparse: boolean;
}

export type ViewFlags = Pick<Params, 'lat' | 'lon' | 'box' | 'imageBounds' | 'layer'>;

export function viewOf({ lat, lon, layer, ...flags }: ViewFlags, hasFiles: boolean): View {
  if ((lat === undefined) !== (lon === undefined)) throw new InputError('--lat and --lon go together.');
  const [given, bounds] = [flags.box, flags.imageBounds] as (Box | undefined)[];
  const city = lat === undefined || lon === undefined ? undefined : { lat, lon };
  const point = city ?? (given && { lat: (given[1] + given[3]) / 2, lon: (given[0] + given[2]) / 2 });
  const half = BOX_DEGREES / 2;
  const wanted = given ?? (city && ([city.lon - half, city.lat - half, city.lon + half, city.lat + half] as Box));
  const name = LAYERS[layer] ?? layer;
  const sparse = !/color|reflectance|none/i.test(name);
  if (!hasFiles)
    return {
      point,
      sparse,
      ...(wanted && layer !== 'none' && { box: within(wanted, [-180, -90, 180, 90]), layer: name }),
    };
  if (given && !bounds) throw new InputError('--box needs --image-bounds, to say what the files of --images cover.');
  if (
    point &&
    bounds &&
    !(point.lon >= bounds[0] && point.lat >= bounds[1] && point.lon <= bounds[2] && point.lat <= bounds[3])
  ) {
    throw new InputError(
      `Latitude ${point.lat}, longitude ${point.lon} lies outside --image-bounds ${bounds}, which is WEST,SOUTH,EAST,NORTH.`,
    );
  }
  return { point, sparse, bounds, box: wanted && bounds && within(wanted, bounds) };
}

function within([west, south, east, north]: Box, bounds: Box): Box {
  return [Math.max(west, bounds[0]), Math.max(south, bounds[1]), Math.min(east, bounds[2]), Math.min(north, bounds[3])];
}
