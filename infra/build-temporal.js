// How Temporal's SDK is bundled. Every run waits for it to load, in two threads, and as published that takes each of them
// half a second: 300 modules, and protobuf classes for all of Temporal's APIs.
import { createRequire } from 'node:module';

const fromSdk = createRequire(import.meta.resolve('@temporalio/worker'));

/** The SDK looks for these two beside its own code. */
export const THREAD = fromSdk.resolve('./workflow/workflow-worker-thread');
export const MAPPINGS = fromSdk.resolve('source-map/lib/mappings.wasm');

/** The sandboxes' thread reads the first, and a module that it loads names the second. */
const THREAD_MESSAGES = [
  'coresdk.workflow_activation.WorkflowActivation',
  'temporal.api.sdk.v1.ExternalStorageReference',
];

/** An esbuild plugin for the client and the worker, which never call the API that manages Temporal Cloud's accounts. */
export const forSdk = {
  name: 'sdk',
  setup(build) {
    adapt(build, () => (one) => !one.fullName.startsWith('.temporal.api.cloud.'));
    build.onResolve({ filter: /^@grpc\/grpc-js$/ }, () => ({ external: true }));
  },
};

/** One for the thread, which needs gRPC only to describe an error of the native core. */
export const forThread = {
  name: 'thread',
  setup(build) {
    adapt(build, (root) => {
      const needed = withAllTheyHold(THREAD_MESSAGES.map((name) => root.lookupType(name)));
      return (one) => needed.has(one);
    });
    build.onResolve({ filter: /^@grpc\/grpc-js$/ }, ({ path, namespace }) =>
      namespace === 'on-need' ? { external: true } : { path, namespace: 'on-need' },
    );
    build.onLoad({ filter: /./, namespace: 'on-need' }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => name === '__esModule' || require('${path}')[name] });`,
    }));
  },
};

/** `choose` is given the description of the APIs, and answers with a test for the messages, enums and services to keep. */
function adapt({ onResolve, onLoad }, choose) {
  onLoad({ filter: /proto[\\/]protos[\\/]json-module\.js$/ }, ({ path }) => {
    const root = fromSdk(path);
    const json = JSON.stringify(JSON.stringify(prune(root, choose(root))));
    return { contents: `module.exports = require('protobufjs/light').Root.fromJSON(JSON.parse(${json}));` };
  });
  // This module finds the native core, from its own folder.
  onResolve({ filter: /^\.\/common$/ }, ({ importer }) =>
    importer === fromSdk.resolve('@temporalio/core-bridge')
      ? { path: '@temporalio/core-bridge/common.js', external: true }
      : undefined,
  );
  // Workers get bundles that are ready, so they need no webpack.
  onLoad({ filter: /worker[\\/]lib[\\/]workflow[\\/]bundler\.js$/ }, () => ({ contents: '' }));
}

function withAllTheyHold(messages) {
  const needed = new Set(messages);
  for (const one of needed) {
    const inFields = (one.fieldsArray ?? []).flatMap((field) => field.resolve().resolvedType ?? []);
    const around = one.parent.fieldsArray ? [one.parent] : [];
    for (const other of [...inFields, ...around, ...(one.nestedArray ?? [])]) needed.add(other);
  }
  return needed;
}

/** A package's description as JSON, or undefined where nothing in it is kept. */
function prune({ options, nestedArray }, isKept) {
  const describe = (one) =>
    one.constructor.className === 'Namespace' ? prune(one, isKept) : isKept(one) ? one.toJSON() : undefined;
  const kept = nestedArray.map((one) => [one.name, describe(one)]).filter(([, description]) => description);
  return kept.length > 0 ? { options, nested: Object.fromEntries(kept) } : undefined;
}
