import { ANGSTROM, DALTON, FEMTOSECOND } from '../math/units.ts';

export interface XyzFrame {
  readonly symbols: readonly string[];
  /** In bohr. */
  readonly position: ArrayLike<number>;
  /** In atomic units. */
  readonly velocity?: ArrayLike<number>;
  /** One for each coordinate. They are written in dalton, as ASE reads them. */
  readonly masses?: ArrayLike<number>;
  /** For the comment line. Readers assume their own units, so each name should carry its unit. */
  readonly values?: Record<string, number | string | readonly number[]>;
}

const column = (value: number): string => ` ${value.toFixed(10).padStart(16)}`;

/** One frame of extended XYZ, with positions in ångström. */
export function formatXyzFrame({ symbols, position, velocity, masses, values = {} }: XyzFrame): string {
  const properties = `Properties=species:S:1:pos:R:3${velocity ? ':velocity_angstrom_per_fs:R:3' : ''}${masses ? ':masses:R:1' : ''}`;
  const pairs = Object.entries(values).map(([name, value]) =>
    typeof value !== 'object' ? `${name}=${value}` : `${name}="${value.join(' ')}"`,
  );
  const atoms = symbols.map((symbol, atom) => {
    const axes = [3 * atom, 3 * atom + 1, 3 * atom + 2];
    const speeds = velocity ? axes.map((k) => (velocity[k] * FEMTOSECOND) / ANGSTROM) : [];
    const mass = masses ? [masses[3 * atom] / DALTON] : [];
    return symbol.padEnd(2) + [...axes.map((k) => position[k] / ANGSTROM), ...speeds, ...mass].map(column).join('');
  });
  return `${[symbols.length, [properties, ...pairs, 'pbc="F F F"'].join(' '), ...atoms].join('\n')}\n`;
}
