export { intake } from './intake.ts';
export { issue } from './issue.ts';
export { notify } from './notify.ts';
export { review } from './review.ts';
