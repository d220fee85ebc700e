import { executeChild, workflowInfo } from '@temporalio/workflow';
import type { BackfillParams, DailyParams, Intake } from '../activities/daily/steps.ts';
import * as steps from '../activities/daily/steps.ts';
import type { StoredResult } from '../lib/runs/result.ts';
import { formatDay, parseDay } from '../lib/time.ts';
import { causeOf, trackForecasts } from '../lib/workflow/daily.ts';
import { advance } from '../lib/workflow/state.ts';
import { defineWorkflow, type Outcome, pick, refuse } from '../public/workflow.ts';

export const dailyForecast = defineWorkflow('dailyForecast', 'run', async ({ forecast, date }: DailyParams) => {
  const { searchAttributes, startTime } = workflowInfo();
  const scheduled = (searchAttributes.TemporalScheduledStartTime as Date[] | undefined)?.[0];
  const asked = { forecast, date, at: (scheduled ?? startTime).getTime() };
  try {
    let day = await steps.intake(asked);
    [forecast, date] = [day.name, day.date];
    const caughtUp = scheduled ? await forecastDays(day.name, day.missed) : [];
    if (caughtUp.length > 0) day = await steps.intake(asked);
    return await forecastDay(
      day,
      caughtUp.map(({ date, error }) => `The missed day ${date} ${error ? `failed: ${error}` : 'was forecast first.'}`),
    );
  } catch (error) {
    await tell('forecast failed', { forecast, date }, causeOf(error));
    throw error;
  }
});

/** Score → retrain → forecast → publish. */
async function forecastDay(day: Intake, warnings: string[]): Promise<Outcome> {
  const { name, pipeline, date } = day;
  const review = async (
    forecasts: Intake['unscored'],
  ): Promise<{ retrain?: string; lastDay?: string; reachesDate: boolean }> => {
    const { scores, ...data } = await trackForecasts(pipeline, { ...day.predict, ...day.run }, { date, forecasts });
    return {
      ...data,
      ...(await steps.review({ ...pick(day, 'name', 'date', 'retrainAfterDays'), forecasts, scores })),
    };
  };
  const { retrain, lastDay, reachesDate } = await review(day.unscored);

  if (!lastDay) throw refuse(`${name} has no data from before ${date}.`);
  const dataAgeDays = parseDay(date) - parseDay(lastDay) - 1;
  const stale = `The data is stale: it ends on ${lastDay}, so it lacks the last ${dataAgeDays === 1 ? 'day' : `${dataAgeDays} days`} before ${date}.`;
  if (dataAgeDays > day.maxDataAgeDays) throw refuse(`${stale} maxDataAgeDays is ${day.maxDataAgeDays}.`);
  if (dataAgeDays > 0) warnings.push(stale);

  let trained: StoredResult | undefined;
  let failure: string | undefined;
  if (retrain) {
    try {
      trained = await child('train', pipeline, day.run);
    } catch (error) {
      failure = causeOf(error);
      warnings.push(`Retraining failed, so the earlier model is used: ${failure}`);
      await tell('retraining failed', { forecast: name, date }, failure);
    }
  }
  const predicted = await child('predict', `${pipeline}Predict`, day.predict).catch((error: unknown) => {
    throw failure ? refuse(`${causeOf(error)}\nTraining had failed: ${failure}`) : error;
  });

  if (trained?.published && trained.published.version !== predicted.model?.version)
    warnings.push(
      `The retrained model is not used: ${trained.published.reason}${trained.published.refused ? '' : '.'}`,
    );
  if (trained?.published?.warning) warnings.push(trained.published.warning);
  warnings.push(...predicted.warnings);
  const [{ runId, rows, model, preview }, { predictions }] = [predicted, predicted.files];
  const { report, location } = await steps.issue({
    name,
    pipeline,
    date,
    version: model?.version ?? 0,
    runId,
    dataAgeDays,
    warnings,
    predictions,
  });
  if (reachesDate) await review([{ date, predictions }]);
  const details = { forecast: name, date, location, dataAgeDays, retrained: retrain };
  return {
    rows,
    model,
    published: trained?.published,
    preview,
    warnings,
    files: { report, predictions },
    reportUrl: `${location}report.html`,
    details,
  };
}

export const backfill = defineWorkflow('backfill', 'run', async ({ forecast, from, to }: BackfillParams) => {
  const dates = Array.from({ length: parseDay(to) - parseDay(from) + 1 }, (_, at) => formatDay(parseDay(from) + at));
  return {
    rows: { read: 0, kept: 0, dropped: {} },
    warnings: [],
    files: {},
    details: { days: await forecastDays(forecast, dates) },
  };
});

/** In order, since each day builds on the one before. One that fails does not stop the next. */
async function forecastDays(
  forecast: string | undefined,
  dates: string[],
): Promise<{ date: string; version?: number; error?: string }[]> {
  const outcomes = [];
  if (dates.length > 0) advance('days', { total: dates.length });
  for (const date of dates) {
    const outcome = executeChild<typeof dailyForecast>('dailyForecast', {
      workflowId: `${workflowInfo().workflowId}-${date}`,
      args: [{ forecast, date }],
    });
    outcomes.push(
      await outcome.then(
        ({ model }) => ({ date, version: model?.version }),
        (error: unknown) => ({ date, error: causeOf(error) }),
      ),
    );
    advance('days', { done: 1 });
  }
  return outcomes;
}

async function child(stage: string, type: string, params: unknown): Promise<StoredResult> {
  advance(stage, { total: 1 });
  const result = await executeChild<typeof dailyForecast>(type, {
    workflowId: `${workflowInfo().workflowId}-${stage}`,
    args: [params],
  });
  advance(stage, { done: 1 });
  return result;
}

/** A webhook that fails changes nothing of the run. */
async function tell(
  event: 'forecast failed' | 'retraining failed',
  about: Pick<DailyParams, 'forecast' | 'date'>,
  error: string,
): Promise<void> {
  await steps.notify({ event, ...about, runId: workflowInfo().workflowId, error }).catch(causeOf);
}
