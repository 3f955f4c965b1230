import { brief } from '../../base/numbers.ts';
import { jobOutline, type Key, type Shape } from './outline.ts';

function describe(shape: Shape): string {
  switch (shape.kind) {
    case 'quantity':
      return shape.dimension === 'other' ? 'number' : shape.dimension;
    case 'count':
      return shape.most >= 1e9 ? `integer from ${shape.least}` : `${shape.least} to ${shape.most}`;
    case 'choice':
      return shape.words.length > 8 ? 'name' : shape.words.map((word) => `\`${word}\``).join(', ');
    case 'list':
      return `list of ${describe(shape.item)}`;
    case 'either':
      return [...new Set(shape.shapes.map(describe))].join(' or ').replace(/^(.*) or list of \1$/, '$1, or a list');
    case 'flag':
      return '`true`, `false`';
    case 'dictionary':
    case 'variants':
      return 'map';
    default:
      return shape.kind;
  }
}

function innerKeys(shape: Shape): readonly Key[] {
  if (shape.kind === 'list') return innerKeys(shape.item);
  if (shape.kind === 'either')
    return [...new Map(shape.shapes.flatMap(innerKeys).map((key) => [key.name, key])).values()];
  return shape.kind === 'map' ? shape.keys : [];
}

function defaultOf(key: Key): string {
  if (key.required) return 'required';
  const text = JSON.stringify(key.default, (_, value) => (typeof value === 'number' ? Number(brief(value, 6)) : value));
  if (text === undefined || text === '{}') return '';
  return text.length > 40 ? 'see `check`' : `\`${text.replaceAll('"', '')}\``;
}

/** A group of keys that has been listed once, such as a bath, is referred to after that. */
function rowsOf(keys: readonly Key[], prefix: string, place: string, listed: Map<string, string>): string[] {
  return keys.flatMap((key) => {
    const inner = innerKeys(key.shape);
    const signature = JSON.stringify(inner);
    const earlier = inner.length > 2 ? listed.get(signature) : undefined;
    if (!earlier) listed.set(signature, `\`${prefix}${key.name}\`${place}`);
    const help = `${key.help}${earlier ? ` Keys as for ${earlier}.` : ''}`.trim().replace(/[|*]/g, '\\$&');
    const row = `| \`${prefix}${key.name}\` | ${describe(key.shape)} | ${defaultOf(key)} | ${help} |`;
    return [row, ...(earlier ? [] : rowsOf(inner, `${prefix}${key.name}.`, place, listed))];
  });
}

/** The option reference, as a page of Markdown. */
export function optionReference(): string {
  const outline = jobOutline();
  const listed = new Map<string, string>();
  const table = (keys: readonly Key[], place: string): string[] =>
    keys.length === 0
      ? []
      : [['| Key | Takes | Default | Meaning |', '|---|---|---|---|', ...rowsOf(keys, '', place, listed)].join('\n')];
  const variants = outline
    .flatMap(({ shape }) => (shape.kind === 'either' ? shape.shapes : [shape]))
    .flatMap((shape) => (shape.kind === 'variants' ? shape.variants : []));
  const chapter = (title: string, tag: string): string[] => [
    `## ${title}`,
    ...variants
      .filter((variant) => variant.tag === tag)
      .flatMap(({ name, summary, keys }) => [`### ${name}`, summary, ...table(keys, ` of \`${name}\``)]),
  ];
  const blocks = [
    '# Option reference',
    'Written by `npm run docs` from the declarations in the source. Bare numbers are in atomic units; [jobs.md](jobs.md) lists the others. A required key of an optional map is needed only if the map is there.',
    '## The job',
    ...table(outline, ''),
    ...chapter('Methods', 'name'),
    ...chapter('Models', 'model'),
    ...chapter('Adapters', 'adapter'),
  ];
  return `${blocks.join('\n\n')}\n`;
}
