import { InputError } from '../base/errors.ts';
import { sumOf } from '../base/numbers.ts';
import { type Item, need } from './item.ts';
import { columns } from './means.ts';
import type { Observable } from './observable.ts';

/** The mean of a model's own reaction coordinate. A trajectory's weight is the sum of its populations. */
export function meanReactionCoordinate(item: Item): Observable[] {
  const { system, method, initialState, label = 'reaction_coordinate', key } = item;
  const coordinate = system.matter.reactionCoordinate;
  if (!coordinate || system.molecules || method.kind === 'solver')
    throw new InputError('this run has none of its own. Name a coordinate, as in { position: 0 }.', key);
  need(item, 'position');
  const { name, size } = coordinate.unit;
  return [
    columns([`${label}_${name.replace('/', '_per_')}`], (snapshot, out) => {
      out[0] = sumOf(snapshot.populations(initialState.basis));
      out[1] = (out[0] * coordinate.value(snapshot.position as Float64Array)) / size;
    }),
  ];
}
