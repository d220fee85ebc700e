import { type ColumnSpec, headers } from 'headrace/read';

export interface ColumnFlags {
  idColumn?: string;
  vectorColumn?: string;
}

const ID_NAMES = ['id', 'key', 'name', 'word', 'label', 'index', 'Unnamed: 0', ''];

/** Whether a column of whole numbers is, by its name, no dimension. */
export function isNotData(name: string): boolean {
  return headers.isIndexName(name) || ID_NAMES.includes(headers.keyOf(name)) || /[_ ]id$/i.test(name);
}

export function columnSpecs({ idColumn, vectorColumn }: ColumnFlags): Record<'id' | 'vector', ColumnSpec> {
  return {
    id: {
      what: 'id',
      names: ID_NAMES,
      flag: '--id-column',
      given: idColumn,
    },
    vector: {
      what: 'vector',
      names: ['vector', 'embedding', 'values', 'features', 'vec', 'emb'],
      flag: '--vector-column',
      given: vectorColumn,
    },
  };
}
