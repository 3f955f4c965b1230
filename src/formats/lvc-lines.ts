// What SHARC's LVC.template and V0.txt have in common: headings, and rows of numbers beneath them.
import { fileError, type InputError } from '../base/errors.ts';
import { numberAt, words } from './text.ts';

/** The lines of a file that hold anything but a `#` comment, taken one at a time. */
export class LvcLines {
  private readonly file: string;
  private readonly rows: { line: number; text: string }[];
  private taken = 0;

  constructor(text: string, file: string) {
    this.file = file;
    this.rows = text
      .split('\n')
      .map((row, k) => ({ line: k + 1, text: row.replace(/(^|\s)#.*/, '').trim() }))
      .filter((row) => row.text !== '');
  }

  /** Of the row last taken, from 1. */
  get line(): number {
    return this.rows[this.taken - 1]?.line ?? 1;
  }

  fault(message: string): InputError {
    return fileError(this.file, this.line, message);
  }

  peek(): string | undefined {
    return this.rows[this.taken]?.text;
  }

  text(meaning: string): string {
    if (this.peek() === undefined) throw this.fault(`the file ends before ${meaning}. Restore the rest of it.`);
    return this.rows[this.taken++].text;
  }

  words(size: number, meaning: string): string[] {
    const found = words(this.text(meaning));
    if (found.length === size) return found;
    const shown = found.join(' ').slice(0, 40);
    throw this.fault(
      `${meaning} should have ${size} entries, but "${shown}" has ${found.length}. Check this line, the counts above it, and that spaces part the entries.`,
    );
  }

  number(word: string, meaning: string): number {
    return numberAt(word, this.file, this.line, meaning);
  }

  numbers(size: number, meaning: string): number[] {
    return this.words(size, meaning).map((word) => this.number(word, `an entry of ${meaning}`));
  }

  whole(word: string, meaning: string, least: number, most: number): number {
    const value = this.number(word, meaning);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.fault(`${meaning} is ${word}. Give a whole number from ${least} to ${most}.`);
  }
}

/** A heading as it is compared: in lower case, with single spaces. */
export const headingOf = (text = ''): string => words(text).join(' ').toLowerCase();
