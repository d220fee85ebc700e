import { param, z } from 'headrace/pipeline';

const schema = z.object({ step: z.string(), inputs: z.any(), options: z.any().optional(), ...param.runParams });
export default { summary: 'maps one step over its inputs', params: { run: schema, predict: schema } };
