// The syntax of QM.out: numbered blocks, in any order, each a run of tables that start with their size.
import { SourceError } from '../../src/base/errors.ts';
import { parseNumber } from '../../src/base/numbers.ts';
import { words } from '../../src/formats/text.ts';

const FLAGS = {
  header: 0,
  Hamiltonian: 1,
  dipoles: 2,
  gradients: 3,
  couplings: 5,
  overlaps: 6,
  'dipole derivatives': 12,
};

export type Block = keyof typeof FLAGS;

/** Both parts at [i][j]. */
export interface ComplexMatrix {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
}

export function outputFault(cause: string, line?: number): SourceError {
  return new SourceError('output', `QM.out${line === undefined ? '' : `:${line}`}: ${cause}`);
}

interface Row {
  /** Counted from 1. */
  readonly line: number;
  readonly text: string;
}

function numbersIn({ line, text }: Row, count: number, block: Block): number[] {
  const found = words(text);
  if (found.length !== count) {
    throw outputFault(`a row of the ${block} has ${found.length} numbers in place of ${count}.`, line);
  }
  return found.map((word) => {
    const value = parseNumber(word);
    if (value === undefined) throw outputFault(`"${word.slice(0, 40)}" in the ${block} is not a finite number.`, line);
    return value;
  });
}

/** Only the blocks and tables that are asked for are read as numbers: interfaces fill the others as they please. */
export class QmOut {
  private readonly blocks = new Map<number, Row[][]>();

  constructor(content: string) {
    let rows: Row[] = [];
    for (const [index, line] of content.split('\n').entries()) {
      const flag = /^\s*!\s*(\d+)(?:\s|$)/.exec(line)?.[1];
      const [text] = line.split('!', 1);
      if (flag !== undefined) {
        rows = [];
        this.blocks.set(Number(flag), [...(this.blocks.get(Number(flag)) ?? []), rows]);
      } else if (text.trim() !== '') rows.push({ line: index + 1, text });
    }
    // Else a number that was cut short would be read as another.
    if (!/\n\s*$/.test(content) && rows.length > 1) throw outputFault('it ends in the middle of a line.');
  }

  has(block: Block): boolean {
    return this.blocks.has(FLAGS[block]);
  }

  /** The numbers after a keyword in the header of version 4. */
  header(keyword: string): number[] | undefined {
    const lines = this.has('header') ? this.rowsOf('header').map(({ text }) => words(text.toLowerCase())) : [];
    return lines
      .find(([first]) => first === keyword)
      ?.slice(1)
      .map(Number);
  }

  /** The `count` matrices of a block, each over `size` states. */
  matrices(block: Block, count: number, size: number): ComplexMatrix[] {
    const table = this.tables(block, count, [size, size], 2);
    return Array.from({ length: count }, (_, index) => {
      const pairs = table(index);
      return { real: pairs.filter((_, k) => k % 2 === 0), imaginary: pairs.filter((_, k) => k % 2 === 1) };
    });
  }

  /** Gives, by its index, any of the `count` vectors of a block. */
  vectors(block: Block, count: number, atoms: number): (index: number) => Float64Array {
    return this.tables(block, count, [atoms, 3], 1);
  }

  private rowsOf(block: Block): Row[] {
    const [rows, second] = this.blocks.get(FLAGS[block]) ?? [];
    const name = `block ${FLAGS[block]} (${block})`;
    if (rows === undefined) throw outputFault(`${name} was requested but is missing. Check system.gives.`);
    if (second !== undefined) throw outputFault(`${name} appears twice.`, second[0]?.line);
    return rows;
  }

  private tables(block: Block, count: number, [height, width]: readonly number[], parts: number) {
    const rows = this.rowsOf(block);
    const length = count * (height + 1);
    for (let at = 0; at < Math.min(length, rows.length); at += height + 1) {
      const size = words(rows[at].text);
      if (size.length === 2 && Number(size[0]) === height && Number(size[1]) === width) continue;
      const cause = `a table of the ${block} has the size "${size.join(' ').slice(0, 40)}" in place of "${height} ${width}".`;
      throw outputFault(`${cause} Check that the interface has the job's atoms and states.`, rows[at].line);
    }
    if (rows.length !== length) {
      throw outputFault(`the block of the ${block} has ${rows.length} lines in place of ${length}.`, rows.at(-1)?.line);
    }
    return (index: number): Float64Array => {
      const first = index * (height + 1) + 1;
      return Float64Array.from(
        rows.slice(first, first + height).flatMap((row) => numbersIn(row, parts * width, block)),
      );
    };
  }
}
