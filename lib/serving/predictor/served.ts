import { isMainThread } from 'node:worker_threads';
import { modelOf, openVersion, type Predict } from '../../client/open-model.ts';
import type { Settings } from '../../config/schema.ts';
import { InputError, messageOf } from '../../errors.ts';
import type { AnyModel } from '../../models/define.ts';
import { type LoadContext, NoPrediction } from '../../models/definition.ts';
import type { Pipeline } from '../../pipeline/pipeline.ts';
import { Artifacts } from '../../store/artifacts.ts';
import { decode } from '../../store/tagged.ts';
import { Refusal } from '../refusal.ts';
import { MISPLACED, NEEDS_PROCESS, type Outcome, type Signature, type Spec } from '../runners/protocol.ts';
import { contentOf } from './body.ts';
import { forecasterDoor } from './forecasters.ts';
import { itemDoor, rowDoor } from './instances.ts';
import { LocalStore } from './local-store.ts';

/** A loaded version, which turns a request's body into a response's. */
export interface Served {
  signature: Signature;
  answer(body: string): Promise<Outcome>;
}

/** How requests reach one kind of model. */
export interface Door {
  signature: Signature;
  /** Checks what a body holds under its key, and predicts for it. */
  enter(given: unknown, predict: Predict): Promise<unknown[]>;
  /** Puts a message of `predict` in a request's terms. */
  reword(message: string): string;
}

export interface Opening extends LoadContext {
  /** The version's model. */
  stored: unknown;
  pipeline: Pipeline;
  store: LocalStore;
  mostRows: number;
}

const ANSWER_KEYS = { instances: 'predictions', inputs: 'outputs' };

export async function openServed(spec: Spec, pipeline: Pipeline): Promise<Served> {
  const { version, mostRows } = spec;
  const model = await modelOf(pipeline);
  if (!isMainThread && (model.kind !== 'rows' || model.pool === 'gpu')) process.exit(NEEDS_PROCESS);
  if ((model.kind === 'forecaster') !== spec.isAmongForecasters)
    throw new Refusal(MISPLACED, 'It belongs in the other processes.');

  const settings: Settings = { ...spec.settings, isSealed: true };
  const store = new LocalStore(spec.folder, settings.store);
  const artifacts = new Artifacts(store);
  // A model of rows warns before it first waits, and a forecaster has its process to itself, so one list at a time will do.
  let warnings: string[] = [];
  const predict = await openVersion(version, { pipeline, artifacts, settings, warn: (text) => warnings.push(text) });
  const stored = decode(version.model);
  const door = await doorOf(model, { stored, pipeline, artifacts, store, settings, mostRows, progress() {} });
  const { signature } = door;
  const used = { name: version.name, version: version.version };

  return {
    signature,
    async answer(body) {
      const heard: string[] = [];
      warnings = heard;
      try {
        const content = contentOf(body, signature, (text) => heard.push(text));
        const answers = await door.enter(content, predict);
        const told = heard.length > 0 ? [...new Set(heard)].map(door.reword) : undefined;
        const response = { [ANSWER_KEYS[signature.takes]]: answers, model: used, warnings: told };
        return { status: 200, text: JSON.stringify(response, plainly) };
      } catch (error) {
        if (error instanceof Refusal) return { status: error.status, text: error.message };
        if (error instanceof NoPrediction) return { status: 422, text: `instances[${error.row}]: ${error.message}` };
        if (error instanceof InputError) return { status: 400, text: door.reword(error.message) };
        return { status: 500, text: `Version ${used.version} of ${used.name} failed: ${messageOf(error)}` };
      }
    },
  };
}

function doorOf(model: AnyModel, opening: Opening): Promise<Door> {
  if (model.kind === 'rows') return rowDoor(opening);
  return model.kind === 'items' ? itemDoor(model, opening) : forecasterDoor(model, opening);
}

/** For what a model may answer with, and JSON lacks. */
function plainly(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object') return value;
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set || ArrayBuffer.isView(value) ? Array.from(value as Set<unknown>) : value;
}
