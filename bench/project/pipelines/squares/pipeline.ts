import { param, z } from 'headrace/pipeline';

const schema = z.object({ items: z.int(), first: z.int().default(0), batch: z.int().optional(), ...param.runParams });
export default { summary: 'a fan-out over a step that does nothing', params: { run: schema, predict: schema } };
