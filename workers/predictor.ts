// The entry point of the threads and processes in which `serve` predicts.
import { loadPipelines } from '../activities/pipelines.ts';
import { pipelineNamed } from '../lib/pipeline/find.ts';
import { answerJobs } from '../lib/serving/predictor/answer-jobs.ts';

answerJobs(async (name, code, folder) => pipelineNamed(await loadPipelines(folder, code), name));
