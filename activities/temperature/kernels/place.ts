import { distanceKm, type Point } from 'headrace/pipeline';
import type { Site } from '../sources/network.ts';
import { gaussian } from './widths.ts';

/** A point to forecast for, with its distance to every site. */
export class Place {
  /** Per site. */
  readonly km: Float64Array;
  readonly elevation: number;
  private readonly kernels = new Map<number, Float64Array>();

  /** An unknown elevation is that of the nearest sites, weighted by inverse square distance. */
  constructor(point: Point & { elevation?: number }, sites: Site[]) {
    this.km = Float64Array.from(sites, (site) => distanceKm(point, site));
    this.elevation = point.elevation ?? guessElevation(this.km, sites);
  }

  /** The distance kernel, per site. */
  weights(widthKm: number): Float64Array {
    const known = this.kernels.get(widthKm) ?? this.km.map((km) => gaussian(km, widthKm));
    this.kernels.set(widthKm, known);
    return known;
  }
}

function guessElevation(km: Float64Array, sites: Site[]): number {
  let [weights, total] = [0, 0];
  for (const [index, { elevation }] of sites.entries()) {
    if (elevation === undefined) continue;
    const weight = 1 / (1 + km[index]) ** 2;
    weights += weight;
    total += weight * elevation;
  }
  return total / weights || 0;
}

/** A network's own sites as places, each made on first need. */
export class Places {
  readonly sites: Site[];
  /** Per site, in metres, with unknown ones filled in. */
  readonly elevations: Float64Array;
  private readonly made: Place[] = [];

  constructor(sites: Site[]) {
    this.sites = sites;
    this.elevations = Float64Array.from(sites, ({ elevation }, index) => elevation ?? this.at(index).elevation);
  }

  at(site: number): Place {
    this.made[site] ??= new Place(this.sites[site], this.sites);
    return this.made[site];
  }
}
