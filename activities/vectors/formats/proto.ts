import type { Matrix } from 'headrace/ml';
import { InputError } from 'headrace/pipeline';
import protobuf from 'protobufjs';
import type { PartialQuantizer } from '../lopq/model.ts';
import { fromParts, toParts } from './parts.ts';

/** A `.lopq` file is one such message, with nothing around it. */
const SCHEMA = `
  syntax = "proto2";
  message Floats { repeated float values = 1 [packed = true]; repeated uint32 shape = 2; }
  message Model {
    optional uint32 D = 1; optional uint32 V = 2; optional uint32 M = 3; optional uint32 S = 4;
    repeated Floats Cs = 5; repeated Floats Rs = 6; repeated Floats mus = 7; repeated Floats subs = 8;
  }`;

type Floats = { values: number[]; shape: number[] };

const modelType = (): protobuf.Type => protobuf.parse(SCHEMA, { keepCase: true }).root.lookupType('Model');

export function readProto(bytes: Uint8Array, file: string): PartialQuantizer {
  let model: Record<'Cs' | 'Rs' | 'mus' | 'subs', Floats[]> & { M: number };
  try {
    model = modelType().decode(bytes) as unknown as typeof model;
  } catch {
    throw new InputError('this is not a .lopq model, or it is cut short.', { file });
  }
  const flat = ({ values }: Floats): Float32Array => Float32Array.from(values);
  const matrix = (floats: Floats): Matrix => ({
    rows: floats.shape[0],
    columns: floats.shape[1],
    values: flat(floats),
  });
  return fromParts(
    { Cs: model.Cs.map(matrix), Rs: model.Rs.map(flat), mus: model.mus.map(flat), subs: model.subs.map(matrix) },
    model.M,
    file,
  );
}

export function writeProto(quantizer: PartialQuantizer, S: number): Uint8Array {
  const { Cs, Rs, mus, subs } = toParts(quantizer);
  const { rows: V, columns: size } = Cs[0];
  const matrix = ({ rows, columns, values }: Matrix): Floats => ({
    values: Array.from(values),
    shape: [rows, columns],
  });
  return modelType()
    .encode({
      ...{ D: 2 * size, V, M: quantizer.M, S, Cs: Cs.map(matrix), subs: subs.map(matrix) },
      Rs: Rs.map((values) => matrix({ rows: size, columns: size, values })),
      mus: mus.map((values) => ({ values: Array.from(values) })),
    })
    .finish();
}
