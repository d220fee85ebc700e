import { NumArray } from './numpy.ts';
import { PickledObject } from './pickle/objects.ts';

export type Picklable = number | string | null | NumArray | PickledObject | Picklable[] | Map<string, Picklable>;

/** Protocol 2, as Python 3 writes it for Python 2, so that both load it. Numbers are integers, and lists are tuples. */
export function writePickle(root: Picklable): Buffer {
  const parts: Buffer[] = [];
  const raw = (codes: string): unknown => parts.push(Buffer.from(codes, 'latin1'));
  const counted = (code: string, count: number): void => {
    const bytes = Buffer.alloc(5, code);
    bytes.writeInt32LE(count, 1);
    parts.push(bytes);
  };
  const around = (before: string, items: Picklable[], after: string): void => {
    raw(before);
    items.forEach(write);
    raw(after);
  };
  function write(value: Picklable): void {
    if (value === null) raw('N');
    else if (typeof value === 'number') counted('J', value);
    else if (typeof value === 'string') {
      counted('X', Buffer.byteLength(value));
      parts.push(Buffer.from(value));
    } else if (Array.isArray(value)) around('(', value, 't');
    else if (value instanceof Map) around('}(', [...value].flat(), 'u');
    else if (value instanceof PickledObject)
      around(`c${value.type.replace(/\.(?=\w+$)/, '\n')}\n)\x81`, [value.state as Picklable], 'b');
    else if (value instanceof NumArray) {
      const { buffer, byteOffset, byteLength } = value.values;
      around('cnumpy.core.multiarray\n_reconstruct\n(cnumpy\nndarray\n', [[0], 'b'], 'tR');
      around('(', [1, value.shape], 'cnumpy\ndtype\n');
      around('(', ['f8'], '\x89\x88tR');
      around('', [[3, '<', null, null, null, -1, -1, 0]], 'b\x89');
      around('c_codecs\nencode\n', [[Buffer.from(buffer, byteOffset, byteLength).toString('latin1'), 'latin1']], 'Rtb');
    }
  }
  around('\x80\x02', [root], '.');
  return Buffer.concat(parts);
}
