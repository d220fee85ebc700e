// `test/pipelines` replays these histories.
import { expect, it } from 'vitest';
import { recordings } from '../pipelines/released.ts';

it('has histories of a run and of an addition, from before the patch vectors-lists and from after it', () => {
  const isPatched = ({ events }) =>
    events.some(({ markerRecordedEventAttributes: marker }) =>
      Object.values(marker?.details ?? {}).some(({ payloads }) => atob(payloads[0].data).includes('vectors-lists')),
    );
  const patched = recordings('histories', 'vectors').map(({ name, history }) => [name, isPatched(history)]);
  expect(Object.fromEntries(patched)).toMatchObject({
    'vectors-run-before-lists.json.gz': false,
    'vectors-add-before-lists.json.gz': false,
    'vectors-run-next.json.gz': true,
    'vectors-add-with-lists.json.gz': true,
  });
});
