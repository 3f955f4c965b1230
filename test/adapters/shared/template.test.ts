import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseTemplate } from '../../../adapters/shared/template.ts';

const parse = (text) => parseTemplate(text, 'deck', { values: ['basis'], sections: { roots: ['root'] }, optional: [] });

test('sections repeat, and leave no blank lines', () => {
  const template = parse('{{ basis }}\n {{#roots}}\n{{root}} of {{basis}}\n{{/roots}}\nend');
  expect(template({ basis: 'B', roots: [{ root: 1 }, { root: 2 }] })).toBe('B\n1 of B\n2 of B\nend\n');
  expect(template({ basis: 'B', roots: [] })).toBe('B\nend\n');
});

test('a value is put in as it is', () => {
  const template = parse('{{basis}}{{#roots}}{{root}}{{/roots}}');
  const property = fc.property(fc.string(), (basis) => template({ basis, roots: [] }) === `${basis}\n`);
  fc.assert(property, { seed: 1, examples: [['{{root}}'], ['$&']] });
});

test.each([
  ['\n{{bases}}', /deck:2: \{\{bases\}\} is not known here. Did you mean "basis"/],
  ['{{root}}', /deck:1: .*not known here/],
  ['{{basis}}', /lacks \{\{#roots\}\}, \{\{root\}\}/],
  ['{{basis}}\n{{#roots}}{{root}}', /deck:2: this section has no end/],
  ['{{basis}', /not closed/],
])('%j is refused', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});
