import { PULSE_INTERVAL_MS, type RunLog, type StepPulse } from '../runs/log.ts';
import { Context } from '../temporal.bundled.ts';

/** A step that ends sooner costs the store nothing. */
const FIRST_PULSE_MS = 500;
const MOST_CHARACTERS = 200;

/** Keeps a record in the store of what an activity is doing, from which the console shows it. It never fails the step. */
export class Pulse {
  private readonly log: RunLog;
  private readonly runId: string;
  private readonly activity: string;
  private state: Omit<StepPulse, 'at'>;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> | undefined;

  constructor(log: RunLog, runId: string, step: string) {
    const { attempt, activityId, workflowExecution } = Context.current().info;
    this.log = log;
    this.runId = runId;
    this.activity = `${workflowExecution?.workflowId}/${activityId}`;
    this.state = { step, attempt, startedAt: new Date().toISOString() };
    this.timer = setTimeout(() => this.beat(), FIRST_PULSE_MS);
  }

  /** For each of the activity's items. */
  begin(label: string | undefined): void {
    this.state = { ...this.state, label, progress: undefined, startedAt: new Date().toISOString() };
  }

  note(progress: string): void {
    this.state.progress = progress.slice(0, MOST_CHARACTERS);
  }

  async end(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    await this.writing;
    // An earlier attempt may have died with its pulse in place.
    if (this.writing || this.state.attempt > 1) await this.log.removePulse(this.runId, this.activity).catch(() => {});
  }

  private beat(): void {
    const again = (): void => {
      if (this.timer) this.timer = setTimeout(() => this.beat(), PULSE_INTERVAL_MS);
    };
    const pulse = { ...this.state, at: new Date().toISOString() };
    this.writing = this.log.setPulse(this.runId, this.activity, pulse).then(again, again);
  }
}
