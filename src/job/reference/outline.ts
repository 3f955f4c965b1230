// The declarations of a job's options, read into one plain tree. The JSON Schema, the reference and the type come from it.
import type { z } from 'zod';
import { adapters } from '../../../adapters/index.ts';
import { methods } from '../../methods/index.ts';
import { models } from '../../models/index.ts';
import { jobOptions } from '../schema.ts';

export interface Variant {
  readonly tag: string;
  readonly name: string;
  readonly summary: string;
  readonly keys: readonly Key[];
}

export type Shape =
  | { readonly kind: 'quantity'; readonly dimension: string }
  | { readonly kind: 'count'; readonly least: number; readonly most: number }
  | { readonly kind: 'choice'; readonly words: readonly string[] }
  | { readonly kind: 'text' | 'number' | 'flag' | 'anything' }
  | { readonly kind: 'list' | 'dictionary'; readonly item: Shape }
  | { readonly kind: 'map'; readonly keys: readonly Key[] }
  | { readonly kind: 'either'; readonly shapes: readonly Shape[] }
  | { readonly kind: 'variants'; readonly variants: readonly Variant[] };

export interface Key {
  readonly name: string;
  readonly shape: Shape;
  readonly help: string;
  readonly required: boolean;
  readonly default?: unknown;
}

type Definition = z.core.$ZodTypes['_zod']['def'];

const definitionOf = (schema: z.core.$ZodType): Definition => schema._zod.def as Definition;
const metaOf = (schema: z.core.$ZodType): Record<string, unknown> => (schema as z.ZodType).meta() ?? {};

/** A schema, then what it wraps, and so on inwards. */
function layersOf(schema: z.core.$ZodType): z.core.$ZodType[] {
  const definition = definitionOf(schema);
  if ('innerType' in definition) return [schema, ...layersOf(definition.innerType)];
  if (definition.type !== 'pipe') return [schema];
  return [schema, ...layersOf(definitionOf(definition.in).type === 'transform' ? definition.out : definition.in)];
}

function coreShape(definition: Definition, meta: Record<string, unknown>): Shape {
  if (definition.type === 'array') return { kind: 'list', item: shapeOf(definition.element) };
  if (definition.type === 'tuple')
    return { kind: 'list', item: { kind: 'either', shapes: definition.items.map(shapeOf) } };
  if (definition.type === 'record') return { kind: 'dictionary', item: shapeOf(definition.valueType) };
  if (definition.type === 'object') return { kind: 'map', keys: keysOf(definition.shape) };
  if (meta.dimension) return { kind: 'quantity', dimension: String(meta.dimension) };
  if (meta.choices) return { kind: 'choice', words: meta.choices as string[] };
  if (meta.most) return { kind: 'count', least: Number(meta.least), most: Number(meta.most) };
  if (definition.type === 'union') return { kind: 'either', shapes: definition.options.map(shapeOf) };
  const plain = { string: 'text', number: 'number', boolean: 'flag' } as const;
  return { kind: plain[definition.type as keyof typeof plain] ?? 'anything' };
}

function shapeOf(schema: z.core.$ZodType): Shape {
  const layers = layersOf(schema);
  const meta = Object.assign({}, ...layers.map(metaOf).reverse());
  const shape = coreShape(definitionOf(layers[layers.length - 1]), meta);
  if (shape.kind === 'list' && meta.single) return { kind: 'either', shapes: [shape.item, shape] };
  // What is rewritten before it is read has a short form, such as `rest` for the nuclei.
  const rewritten = layers
    .map(definitionOf)
    .some((layer) => layer.type === 'pipe' && definitionOf(layer.in).type === 'transform');
  return rewritten ? { kind: 'either', shapes: [{ kind: shape.kind === 'text' ? 'number' : 'text' }, shape] } : shape;
}

function helpOf(schema: z.core.$ZodType): string {
  const layers = layersOf(schema);
  const core = definitionOf(layers[layers.length - 1]);
  const own = layers.map((layer) => metaOf(layer).description).find(Boolean);
  return String(own ?? (core.type === 'array' ? helpOf(core.element) : ''));
}

function keysOf(shape: z.core.$ZodShape): Key[] {
  return Object.entries(shape).map(([name, schema]) => {
    const layers = layersOf(schema).map(definitionOf);
    const given = layers.find((layer) => 'defaultValue' in layer);
    const required = !given && !layers.some(({ type }) => type === 'optional');
    return { name, shape: shapeOf(schema), help: helpOf(schema), required, default: given?.defaultValue };
  });
}

function variantsOf(
  tag: string,
  definitions: readonly { name: string; summary: string; options: z.ZodType }[],
): Variant[] {
  return definitions.map(({ name, summary, options }) => {
    const shape = shapeOf(options);
    return { tag, name, summary, keys: shape.kind === 'map' ? shape.keys : [] };
  });
}

export function jobOutline(): Key[] {
  const chosen: Record<string, Shape> = {
    system: { kind: 'variants', variants: [...variantsOf('model', models), ...variantsOf('adapter', adapters)] },
    method: {
      kind: 'either',
      shapes: [
        { kind: 'choice', words: methods.map(({ name }) => name) },
        { kind: 'variants', variants: variantsOf('name', methods) },
      ],
    },
  };
  return keysOf(jobOptions.shape).map((key) => ({ ...key, shape: chosen[key.name] ?? key.shape }));
}
