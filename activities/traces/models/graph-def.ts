import { InputError } from 'headrace/pipeline';
import protobuf from 'protobufjs';

/** As much of TensorFlow's GraphDef as it takes to find the constants. */
const SCHEMA = `
  syntax = "proto3";
  message Graph { repeated Node nodes = 1; }
  message Node { string name = 1; string op = 2; map<string, Attribute> attributes = 5; }
  message Attribute { Tensor tensor = 8; }
  message Tensor { int32 type = 1; Shape shape = 2; bytes content = 4; }
  message Shape { repeated Dimension dimensions = 2; }
  message Dimension { int32 size = 1; }`;
const FLOAT = 1;

interface Node {
  name: string;
  attributes: {
    value?: { tensor?: { type: number; shape?: { dimensions: { size: number }[] }; content: Uint8Array } };
  };
}

/** The float constants of a frozen graph, by name. */
export function readConstants(bytes: Uint8Array, file: string): Map<string, { shape: number[]; values: Float32Array }> {
  let nodes: Node[];
  try {
    ({ nodes } = protobuf.parse(SCHEMA).root.lookupType('Graph').decode(bytes) as unknown as { nodes: Node[] });
  } catch {
    throw new InputError('this is not a frozen TensorFlow graph, or it is cut short.', { file });
  }
  return new Map(
    nodes.flatMap(({ name, attributes }) => {
      const tensor = attributes.value?.tensor;
      const shape = tensor?.shape?.dimensions.map(({ size }) => size) ?? [];
      if (tensor?.type !== FLOAT || tensor.content.length !== shape.reduce((a, b) => a * b, 4)) return [];
      return [[name, { shape, values: new Float32Array(new Uint8Array(tensor.content).buffer) }]];
    }),
  );
}
