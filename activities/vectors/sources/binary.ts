import { type FileHandle, open } from 'node:fs/promises';
import { InputError } from 'headrace/pipeline';
import { type LocalFile, readStart } from 'headrace/read';
import { type NumberType, numberType, readNpyHeader } from '../formats/numpy.ts';
import type { Collector } from './collector.ts';

const BLOCK_BYTES = 1 << 22;
const TYPES: Record<string, string> = { f: '<f4', i: '<i4', b: 'u1' };

async function withFile(file: LocalFile, use: (handle: FileHandle, size: number) => Promise<void>): Promise<void> {
  const handle = await open(file.path);
  try {
    await use(handle, (await handle.stat()).size);
  } finally {
    await handle.close();
  }
}

async function readAt(handle: FileHandle, position: number, length: number): Promise<DataView> {
  const { buffer, bytesRead } = await handle.read(new Uint8Array(length), 0, length, position);
  return new DataView(buffer.buffer, 0, bytesRead);
}

function fill(vector: Float64Array, view: DataView, from: number, step: number, type: NumberType): Float64Array {
  for (let at = 0; at < vector.length; at++) vector[at] = type.read(view, from + at * step);
  return vector;
}

/** `.fvecs`, `.ivecs` or `.bvecs`: each row is its length, then its values. `kind` is that first letter. */
export function readVecs(file: LocalFile, kind: string, collector: Collector): Promise<void> {
  const type = numberType(TYPES[kind.toLowerCase()]);
  return withFile(file, async (handle, size) => {
    const dimension = size < 4 ? 0 : (await readAt(handle, 0, 4)).getInt32(0, true);
    const width = 4 + dimension * type.bytes;
    if (size > 0 && (dimension < 1 || width > size))
      throw collector.refuse(`claims ${dimension} values. Is this a .${kind}vecs file?`);
    const [vector, step] = [new Float64Array(dimension), width * Math.ceil(BLOCK_BYTES / width)];
    for (let position = 0; position < size; position += step) {
      const view = await readAt(handle, position, step);
      for (let at = 0; at < view.byteLength; at += width) {
        const own = at + 4 <= view.byteLength ? view.getInt32(at, true) : dimension;
        if (own !== dimension)
          throw collector.refuse(
            `has ${own} values, where the first has ${dimension}. Give every row the same length.`,
          );
        if (at + width > view.byteLength) throw collector.refuse('is cut short. Download or copy the file again.');
        if (collector.add(fill(vector, view, at + 4, type.bytes, type))) await collector.flush();
      }
    }
  });
}

export async function readNpy(file: LocalFile, collector: Collector): Promise<void> {
  const { type, shape, fortran, start } = readNpyHeader(await readStart(file, 1 << 16), file.name);
  if (shape.length < 1 || shape.length > 2)
    throw new InputError(`its shape is (${shape.join(', ')}). Save an array of rows × dimensions.`, {
      file: file.name,
    });
  const [rows, columns] = shape.length === 1 ? [1, shape[0]] : shape;
  return withFile(file, async (handle, size) => {
    if (rows * columns === 0) return;
    if (start + rows * columns * type.bytes > size)
      throw new InputError('the file is cut short. Download or copy it again.', { file: file.name });
    const [vector, step] = [new Float64Array(columns), Math.ceil(BLOCK_BYTES / (columns * type.bytes))];
    for (let from = 0; from < rows; from += step) {
      const count = Math.min(step, rows - from);
      const block = new Uint8Array(count * columns * type.bytes);
      // In Fortran's order, a block of rows is one stretch of each column.
      const [stretches, length] = fortran ? [columns, count * type.bytes] : [1, block.length];
      for (let at = 0; at < stretches; at++)
        await handle.read(
          block,
          at * length,
          length,
          start + (fortran ? at * rows + from : from * columns) * type.bytes,
        );
      const view = new DataView(block.buffer);
      for (let row = 0; row < count; row++) {
        fill(vector, view, row * (fortran ? 1 : columns) * type.bytes, (fortran ? count : 1) * type.bytes, type);
        if (collector.add(vector)) await collector.flush();
      }
    }
  });
}
