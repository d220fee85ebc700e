import { CASES } from './cases.ts';
import { describePipeline } from './suite.ts';

describePipeline(CASES.series);
