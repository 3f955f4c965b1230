import { jobOutline, type Key, type Shape } from './outline.ts';

function mapType(keys: readonly Key[], fixed: readonly string[] = []): string {
  const members = keys.map(
    ({ name, required, help, shape }) =>
      `/** ${help.replaceAll('*/', '* /')} */\n${JSON.stringify(name)}${required ? '' : '?'}: ${typeOf(shape)};`,
  );
  return `{\n${[...fixed, ...members].join('\n')}\n}`;
}

function typeOf(shape: Shape): string {
  switch (shape.kind) {
    case 'choice':
      return shape.words.map((word) => JSON.stringify(word)).join(' | ');
    case 'list':
      return `ReadonlyArray<${typeOf(shape.item)}>`;
    case 'dictionary':
      return `Record<string, ${typeOf(shape.item)}>`;
    case 'map':
      return mapType(shape.keys);
    case 'either':
      return shape.shapes.map(typeOf).join(' | ');
    case 'variants':
      return shape.variants
        .map(({ tag, name, keys }) => mapType(keys, [`${tag}: ${JSON.stringify(name)};`]))
        .join(' | ');
    default:
      return {
        quantity: 'number | string',
        count: 'number',
        number: 'number',
        text: 'string',
        flag: 'boolean',
        anything: 'unknown',
      }[shape.kind];
  }
}

/** The declaration file of `quasidyn/job`. */
export function jobDeclaration(): string {
  return `/** The keys of a job file. */\nexport type JobFile = ${mapType(jobOutline())};\n`;
}
