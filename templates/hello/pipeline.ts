// The pipeline's parameters. Each becomes a flag: try `headrace run example-hello --help`.
import { definePipeline, type ParamsOf, z } from 'headrace/pipeline';

const pipeline = definePipeline({
  summary: 'total the simulated sales of some shops',
  params: z.object({
    shops: z.array(z.string()).default(['north', 'south', 'harbour']).describe('the shops, joined by commas'),
    days: z.int().min(1).default(30).describe('the number of days to simulate'),
  }),
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;

// This gives connect, loadModel and the tests the types of this pipeline.
declare module 'headrace/pipeline' {
  interface Pipelines {
    'example-hello': typeof pipeline;
  }
}
