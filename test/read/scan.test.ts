import { expect, test } from 'vitest';
import { column, withTable } from './files.ts';

test('a scan starts again where a late row is irregular, and its rows lead to their lines', async () => {
  const lines = Array.from({ length: 5000 }, (_, row) => `shop ${row % 3000},${row === 1 ? '' : `$${row}`}`);
  await withTable(
    ['shop,sales', ...lines.slice(0, 4000), '# a note', ...lines.slice(4000)].join('\n'),
    async (table) => {
      const [shop, sales] = [column(table, 'shop'), column(table, 'sales')];
      let rows: string[] = [];
      await table.scan({ texts: [table.text(shop)], numbers: [await table.number(sales, { amounts: true })] }, () => {
        rows = [];
        return ({ texts, numbers }) =>
          rows.push(...Array.from(texts[0].codes, (code, at) => `${texts[0].cells[code]},$${numbers[0][at]}`));
      });
      expect(rows).toEqual(lines.with(1, 'shop 1,$NaN'));
      expect((await table.errorAtRow(4500, sales, (cell) => cell)).message).toBe('trips, line 4503: $4500');
    },
  );
});
