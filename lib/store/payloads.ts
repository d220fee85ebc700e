import type { Payload, StorageDriver } from '@temporalio/common';
import { LostArtifact } from '../errors.ts';
import { ExternalStorage, StorageDriverClaim } from '../temporal.bundled.ts';
import { sha256 } from './digest.ts';
import { defineFormat, type Stamped, stamp, unstamp } from './format.ts';
import { INLINE_BYTES } from './inline.ts';
import { pack, unpack } from './pack.ts';
import type { Store } from './store.ts';

/** A run has one result, which the Temporal UI and users' own clients read. Temporal takes up to 2 MiB. */
const INLINE_RESULT_BYTES = 1_800_000;

const PAYLOAD = defineFormat<{ metadata: Record<string, Uint8Array>; data: Uint8Array }>('payload', 1);

export interface PayloadStores {
  /** Where a workflow execution's payloads go. */
  writeTo(executionId: string | undefined): Store;
  readFrom(): Store[];
}

/** Makes Temporal keep a large payload in the store, under `payloads/`, and only a reference in the history. */
export function payloadStorage(stores: PayloadStores): ExternalStorage {
  const driver: StorageDriver = {
    name: 'headrace',
    type: 'headrace.store',
    store: ({ target, limiter }, payloads) =>
      Promise.all(payloads.map((item) => limiter.permit(item, () => save(item, stores.writeTo(target?.runId))))),
    retrieve: ({ limiter }, claims) =>
      Promise.all(claims.map((claim) => limiter.permit(claim, () => load(claim, stores.readFrom())))),
  };
  return new ExternalStorage({
    drivers: [driver],
    payloadSizeThreshold: INLINE_BYTES,
    driverSelector: (_, payload) => (staysInline(payload) ? null : driver),
  });
}

/** Whether a failure's message is the one for a payload that the store no longer has. */
export const isLostPayload = (message: string): boolean => /payloads\/\w+, is missing from the store/.test(message);

function staysInline({ data }: Payload): boolean {
  if (!data || data.length > INLINE_RESULT_BYTES) return false;
  return /^\{"runId":".*?","pipeline":/.test(Buffer.from(data.subarray(0, 1200)).toString());
}

async function save({ metadata, data }: Payload, store: Store): Promise<StorageDriverClaim> {
  const view = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  const fields = Object.entries(metadata ?? {}).map(([name, bytes]) => [name, view(bytes)]);
  const bytes = pack(stamp(PAYLOAD, { metadata: Object.fromEntries(fields), data: view(data ?? new Uint8Array()) }));
  const digest = sha256(bytes);
  // Written again even where it exists: that renews its time for `gc`, and mends a damaged copy.
  await store.put(`payloads/${digest}`, bytes);
  return new StorageDriverClaim({ sha256: digest });
}

async function load({ claimData }: StorageDriverClaim, stores: Store[]): Promise<Payload> {
  const digest = claimData.sha256;
  for (const store of /^[0-9a-f]{64}$/.test(digest) ? stores : []) {
    const bytes = (await store.get(`payloads/${digest}`))?.bytes;
    if (bytes && sha256(bytes) === digest) return unstamp(PAYLOAD, unpack(bytes) as Stamped);
  }
  throw new LostArtifact(`A large value of the run, payloads/${digest}, is missing from the store or is corrupt.`);
}
