import { step } from 'headrace/pipeline';

export const square = step(import.meta.url, async (n: number) => n * n);
