// Plays the part of an earlier release's workers, so that a server comes to hold the runs that they left unfinished.
import { randomUUID } from 'node:crypto';
import type { Client } from '@temporalio/client';
import { historyFromJSON } from '@temporalio/common/proto-utils';

/** For each event that a workflow's command causes: the command's type, and the key of its attributes. */
const COMMANDS = {
  activityTaskScheduledEventAttributes: [1, 'scheduleActivityTaskCommandAttributes'],
  workflowExecutionCompletedEventAttributes: [4, 'completeWorkflowExecutionCommandAttributes'],
  markerRecordedEventAttributes: [9, 'recordMarkerCommandAttributes'],
  startChildWorkflowExecutionInitiatedEventAttributes: [11, 'startChildWorkflowExecutionCommandAttributes'],
};

/** Starts a recorded workflow, and answers each of its tasks, and its children's, as the recording has it. */
export async function reenact(client: Client, histories: Record<string, object>, rootId: string) {
  const { workflowService: service } = client;
  const namespace = 'default';
  const eventsOf = (workflowId: string) => historyFromJSON(histories[workflowId]).events;
  const { workflowType, taskQueue, input } = eventsOf(rootId)[0].workflowExecutionStartedEventAttributes;

  const tokens = new Map<string, Uint8Array>();
  const nextTaskOf = async (workflowId: string) => {
    while (!tokens.has(workflowId)) {
      const task = await client.withDeadline(Date.now() + 60_000, () =>
        service.pollWorkflowTaskQueue({ namespace, taskQueue }),
      );
      tokens.set(task.workflowExecution.workflowId, task.taskToken);
    }
    const token = tokens.get(workflowId);
    tokens.delete(workflowId);
    return token;
  };

  const play = async (workflowId: string) => {
    const events = eventsOf(workflowId);
    let child: string | undefined;
    for (const event of events) {
      if (event.workflowTaskCompletedEventAttributes) {
        const { sdkMetadata } = event.workflowTaskCompletedEventAttributes;
        const commands = events.flatMap((later) => commandsOf(later, Number(event.eventId)));
        await service.respondWorkflowTaskCompleted({
          namespace,
          taskToken: await nextTaskOf(workflowId),
          commands,
          sdkMetadata,
        });
      } else if (event.activityTaskCompletedEventAttributes) {
        const { scheduledEventId, result } = event.activityTaskCompletedEventAttributes;
        const { activityId } = events[Number(scheduledEventId) - 1].activityTaskScheduledEventAttributes;
        await service.respondActivityTaskCompletedById({ namespace, workflowId, activityId, result });
      } else if (event.childWorkflowExecutionStartedEventAttributes) {
        child = event.childWorkflowExecutionStartedEventAttributes.workflowExecution.workflowId;
      } else if (event.childWorkflowExecutionCompletedEventAttributes) {
        await play(child);
        child = undefined;
      }
    }
    if (child) await play(child);
  };

  await service.startWorkflowExecution({
    namespace,
    workflowId: rootId,
    workflowType,
    taskQueue,
    input,
    requestId: randomUUID(),
  });
  await play(rootId);
}

function commandsOf(event, taskEventId: number) {
  return Object.entries(COMMANDS).flatMap(([key, [commandType, attributes]]) =>
    Number(event[key]?.workflowTaskCompletedEventId) === taskEventId
      ? [{ commandType, [attributes]: { ...event[key] } }]
      : [],
  );
}
