export { type Intake, intake } from './intake.ts';
export { issue } from './issue.ts';
export { notify } from './notify.ts';
export type { BackfillParams, DailyParams } from './pipeline.ts';
export { review } from './review.ts';
