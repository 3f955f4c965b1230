import { closest, distance } from 'fastest-levenshtein';

const LISTED = 24;

/** The remedy for an unknown word: the known ones, and the nearest if it may have been meant. */
export function suggest(word: string, known: readonly string[]): string {
  if (known.length === 0) return 'Nothing belongs here: remove it.';
  const lowered = known.map((name) => name.toLowerCase());
  const nearest = known[lowered.indexOf(closest(word.toLowerCase().slice(0, 200), lowered))];
  const list = known.length > LISTED ? `${known.slice(0, LISTED).join(', ')}, …` : known.join(', ');
  // Beside a whole list, a far-fetched guess only misleads.
  if (known.length <= LISTED && !isNear(word, nearest)) return `Known here: ${list}.`;
  return known.length === 1 ? `Did you mean "${nearest}"?` : `Did you mean "${nearest}"? Known here: ${list}.`;
}

/** Whether `word` looks like a slip for `known`. */
export function isNear(word: string, known: string): boolean {
  return distance(word.toLowerCase(), known.toLowerCase()) <= 2;
}
