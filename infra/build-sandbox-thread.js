// Each run waits for the thread that holds Temporal's sandboxes. As the SDK has it, that thread takes most of a second
// to load 200 modules, a gRPC client and the description of Temporal's whole API, of which it reads one message.
import { createRequire } from 'node:module';

const fromSdk = createRequire(import.meta.resolve('@temporalio/worker'));

export const THREAD = fromSdk.resolve('./workflow/workflow-worker-thread');

/** The second is named by a module that the thread loads. */
const MESSAGES = ['coresdk.workflow_activation.WorkflowActivation', 'temporal.api.sdk.v1.ExternalStorageReference'];

/** The API's description with only those messages, and the types of their fields. */
function trimmed(root) {
  const needed = new Set(MESSAGES.map((name) => root.lookupType(name)));
  for (const type of needed) {
    const inFields = (type.fieldsArray ?? []).flatMap((field) => field.resolve().resolvedType ?? []);
    const around = type.parent.fieldsArray ? [type.parent] : [];
    for (const other of [...inFields, ...around, ...(type.nestedArray ?? [])]) needed.add(other);
  }
  const prune = (namespace) => {
    const entries = (namespace.nestedArray ?? []).map((one) => [one.name, needed.has(one) ? one.toJSON() : prune(one)]);
    const kept = entries.filter(([, description]) => description);
    return kept.length > 0 ? { options: namespace.options, nested: Object.fromEntries(kept) } : undefined;
  };
  return prune(root);
}

/** An esbuild plugin. All goes into the bundle but the native core, and gRPC, which only an error of that core needs. */
export const trimThread = {
  name: 'trim-thread',
  setup({ onResolve, onLoad }) {
    onLoad({ filter: /proto[\\/]protos[\\/]json-module\.js$/ }, ({ path }) => ({
      contents: `module.exports = require('protobufjs/light').Root.fromJSON(${JSON.stringify(trimmed(fromSdk(path)))});`,
    }));
    onResolve({ filter: /^\.\/common$/ }, ({ importer }) =>
      importer === fromSdk.resolve('@temporalio/core-bridge')
        ? { path: '@temporalio/core-bridge/common.js', external: true }
        : undefined,
    );
    onResolve({ filter: /^@grpc\/grpc-js$/ }, ({ path, namespace }) =>
      namespace === 'on-need' ? { external: true } : { path, namespace: 'on-need' },
    );
    onLoad({ filter: /./, namespace: 'on-need' }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => name === '__esModule' || require('${path}')[name] });`,
    }));
  },
};
