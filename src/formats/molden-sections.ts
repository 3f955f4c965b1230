// A Molden file as its named sections.
import { fileError } from '../base/errors.ts';
import { words } from './text.ts';

export interface MoldenRow {
  /** In the file, from 1. */
  readonly line: number;
  readonly words: readonly string[];
}

export interface MoldenSection {
  /** In lower case, without the brackets. */
  readonly name: string;
  /** What follows the name on its line, such as a unit, in lower case. */
  readonly argument: string;
  readonly line: number;
  /** Blank lines are left out. */
  readonly rows: MoldenRow[];
}

export function moldenSections(text: string): MoldenSection[] {
  const sections: MoldenSection[] = [];
  for (const [index, content] of text.split('\n').entries()) {
    const heading = /^\[([^\]]*)\](.*)$/.exec(content.trim());
    if (heading !== null) {
      const [name, argument] = heading.slice(1).map((part) => part.trim().toLowerCase());
      sections.push({ name, argument, line: index + 1, rows: [] });
    } else if (content.trim() !== '') sections.at(-1)?.rows.push({ line: index + 1, words: words(content) });
  }
  return sections;
}

/** The one section called `name`. */
export function moldenSection(sections: readonly MoldenSection[], name: string, file: string): MoldenSection {
  const [section, second] = sections.filter((candidate) => candidate.name === name.toLowerCase());
  if (section === undefined) throw fileError(file, undefined, `there is no [${name}] section. Is the file whole?`);
  if (second !== undefined)
    throw fileError(file, second.line, `a second [${name}] section starts here. Keep only one.`);
  return section;
}
