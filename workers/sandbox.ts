// The entry of the bundle that a project's own workflows run in. It runs in the workflow sandbox.
// biome-ignore-all lint/style/useNodejsImportProtocol: Temporal's bundler has its stand-ins under the plain names.

import * as common from '@temporalio/common';
import * as temporal from '@temporalio/workflow';
import assert from 'assert';
import url from 'url';
import util from 'util';
import { parseWorkflowType } from '../lib/pipeline/workflow-types.ts';
import { absentWorkflow, ownWorkflow } from '../lib/workflow/entry.ts';
import { handleOf } from '../lib/workflow/steps.ts';
import * as kit from '../public/workflow.ts';

type Exports = Record<string, unknown>;

/** The project's `workflow.ts` as a CommonJS module, which `bundle.ts` appends to this bundle. */
declare const headraceOwnWorkflows: (module: { exports: Exports }, require: (name: string) => unknown) => void;

const MODULES: Exports = {
  'headrace/workflow': kit,
  'headrace/handles': { handleOf },
  '@temporalio/workflow': temporal,
  '@temporalio/common': common,
  assert,
  url,
  util,
};

function load(): Exports {
  const module = { exports: {} };
  headraceOwnWorkflows(module, (name) => MODULES[name.replace(/^node:/, '')]);
  return module.exports;
}

/** Temporal calls a bundle's default export for every type of workflow. */
export default function start(...args: unknown[]): Promise<unknown> {
  // Nothing is appended for a pipeline whose code is broken.
  if (typeof headraceOwnWorkflows === 'undefined') return absentWorkflow(args[0]);
  const { pipeline, role } = parseWorkflowType(temporal.workflowInfo().workflowType);
  return ownWorkflow(pipeline, role, load)(...args);
}
