import type { ColumnSpec } from '../../../lib/read/columns.ts';

export interface ColumnFlags {
  idColumn?: string;
  vectorColumn?: string;
}

export function columnSpecs({ idColumn, vectorColumn }: ColumnFlags): Record<'id' | 'vector', ColumnSpec> {
  return {
    id: {
      what: 'id',
      names: ['id', 'key', 'name', 'word', 'label', 'index', 'Unnamed: 0', ''],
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
