import { concat, type Matrix } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { QUANTIZER } from './index/model.ts';
import type { Frames, PartialQuantizer } from './lopq/model.ts';
import { FRAMES } from './project.ts';
import { VECTORS } from './sources/collector.ts';

export interface AssembleInput {
  M: number;
  /** A quantizer, and how many of its three parts to keep. */
  from?: [Ref<PartialQuantizer>, parts: number];
  centroids?: Ref<Matrix>[];
  /** The first half's ranges of clusters, then the second's. */
  frames?: Ref<Frames>[];
  codebooks?: Ref<Matrix>[];
}

/** Adds what a step of training has made to the parts before it. */
export const assemble = step(
  import.meta.url,
  async (input: AssembleInput, { artifacts }): Promise<Ref<PartialQuantizer>> => {
    const [earlier, parts = 0] = input.from ?? [];
    const base = earlier && (await artifacts.load(QUANTIZER, earlier));
    const matrices = (refs: Ref<Matrix>[] = []): Promise<Matrix[]> =>
      Promise.all(refs.map((ref) => artifacts.load(VECTORS, ref)));
    const ranges = await Promise.all((input.frames ?? []).map((ref) => artifacts.load(FRAMES, ref)));
    const halves = [ranges.slice(0, ranges.length / 2), ranges.slice(ranges.length / 2)].map((own) => ({
      rotations: concat(
        Float32Array,
        own.map(({ rotations }) => rotations),
      ),
      means: concat(
        Float32Array,
        own.map(({ means }) => means),
      ),
    }));
    return artifacts.save(QUANTIZER, {
      centroids: base?.centroids ?? (await matrices(input.centroids)),
      frames: input.frames ? halves : parts > 1 ? base?.frames : undefined,
      codebooks: await matrices(input.codebooks),
      M: input.M,
    });
  },
);
