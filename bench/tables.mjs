// Prints several runs as Markdown tables, each figure as its range.

const figure = (value) => String(Number(value.toPrecision(value < 10 ? 2 : 3)));

function range(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)].map(figure);
  return least === most ? least : `${least}–${most}`;
}

function ratioRange(ratios) {
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)];
  if (least > 0.95 && most < 1.05) return 'the same';
  if (least > 0.95) return `${range(ratios)}× more`;
  if (most < 1) return `${range(ratios.map((ratio) => 1 / ratio))}× less`;
  return `${figure(1 / least)}× less to ${figure(most)}× more`;
}

/** A cell is a label, a number, `undefined`, or `{ ratio }`. */
function cell(runs) {
  const [first] = runs;
  if (typeof first === 'number') return range(runs);
  if (typeof first === 'object') return ratioRange(runs.map(({ ratio }) => ratio));
  return first ?? '–';
}

/** `runs` holds the same table, `{ title, header, rows }`, once for each run. */
export function printTable(runs) {
  const [{ title, header, rows }] = runs;
  const cells = rows.map((row, y) => row.map((_, x) => cell(runs.map((run) => run.rows[y][x]))));
  const lines = [header, header.map(() => '---'), ...cells];
  console.log(`\n${title}\n\n${lines.map((line) => `| ${line.join(' | ')} |`).join('\n')}`);
}
