// `headrace/testing`: run a step alone, run a pipeline on a real server, and record and replay histories.
export { type Replacements, type StepOutcome, type TestProject, testProject } from './testing/project.ts';
