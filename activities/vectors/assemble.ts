import { concat, type Matrix } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { QUANTIZER } from './index/model.ts';
import type { Frames, PartialQuantizer } from './lopq/model.ts';
import { FRAMES } from './project.ts';
import { VECTORS } from './sources/collector.ts';

interface AssembleInput {
  M: number;
  /** The quantizer to add to. Its centroids are kept, and its frames too where `codebooks` are added. */
  base?: Ref<PartialQuantizer>;
  centroids?: Ref<Matrix>[];
  /** The first half's ranges of clusters, then the second's. */
  frames?: Ref<Frames>[];
  codebooks?: Ref<Matrix>[];
}

/** Adds what a step of training has made to the parts before it. */
export const assemble = step(
  { pool: 'io' },
  async (input: AssembleInput, { artifacts }): Promise<Ref<PartialQuantizer>> => {
    const base = input.base && (await artifacts.load(QUANTIZER, input.base));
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
      frames: input.frames ? halves : input.codebooks && base?.frames,
      codebooks: await matrices(input.codebooks),
      M: input.M,
    });
  },
);
