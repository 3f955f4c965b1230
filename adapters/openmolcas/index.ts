import { InputError } from '../../src/base/errors.ts';
import { packagePath } from '../../src/base/package.ts';
import { defineMatter } from '../../src/electronic/matter.ts';
import type { Offer } from '../../src/electronic/source.ts';
import { count, section } from '../../src/options/fields.ts';
import { activeSpace } from '../shared/active-space.ts';
import { readMolecule } from '../shared/molecule.ts';
import { activeOption, basisOption, moleculeOptions, programOptions, secondsOf } from '../shared/options.ts';
import { readTemplate } from '../shared/template.ts';
import { PLACEHOLDERS } from './deck.ts';

const gives: readonly Offer[] = ['gradients', 'couplings', 'overlaps', 'dipoles'];

export const openMolcas = defineMatter({
  name: 'openmolcas',
  summary: 'State-averaged CASSCF from OpenMolcas',
  gives,
  papers: ['Fdez. Galván et al., J. Chem. Theory Comput. 15, 5925 (2019)'],
  options: section({
    ...moleculeOptions,
    basis: basisOption,
    active: activeOption,
    multiplicity: count('2S + 1, the same for all states.', 1, 15).prefault(1),
    ...programOptions,
  }),
  async create(options, { scratch }) {
    const molecule = readMolecule(options);
    const setup = { molecule, basis: options.basis, space: activeSpace(molecule, options) };
    const template = readTemplate(options.template ?? packagePath('templates', 'openmolcas.input'), PLACEHOLDERS);
    // Loaded here, so that jobs on models start without them.
    const [{ findProgram }, { FileSource }, { launcher, openMolcasCode }] = await Promise.all([
      import('../../src/transport/program.ts'),
      import('../shared/file-source.ts'),
      import('./code.ts'),
    ]);
    const { program: name = 'pymolcas' } = options;
    const program = findProgram(name);
    if (program === undefined) {
      const cause = `${name} is ${name.includes('/') ? 'not an executable file' : 'not on PATH'}.`;
      const remedy = 'Install OpenMolcas (on Debian, the package openmolcas), or set system.program to its pymolcas.';
      throw new InputError(`${cause} ${remedy}`, ['system', options.program === undefined ? 'adapter' : 'program']);
    }
    const launch = launcher(program);
    const code = { ...openMolcasCode(setup, template, launch), gives };
    const { masses, symbols, geometry } = molecule;
    return {
      coordinates: { masses, symbols, geometry },
      source: new FileSource(code, scratch, secondsOf(options.timeLimit)),
      external: true,
      notes: [`${code.level}, run as ${launch.join(' ')}`],
    };
  },
});
