import { bsonFacts, isBson } from './bson';
import { dateFacts, isTemporal, isZonedDate } from './dates';
import { decimalFacts, isDecimal } from './decimals';
import type { Facts } from './facts';
import { isFiniteCollection, recordFacts } from './immutable';

/** For a key: what the `toJSON` of a known library's value leaves out, if anything. */
export const factsOf = (value: object): Facts | undefined =>
  dateFacts(value) ?? decimalFacts(value) ?? bsonFacts(value) ?? recordFacts(value);

/** For a comparison: all that tells a known library's value from another of its class. */
export function stateOf(value: object): unknown {
  if (isTemporal(value)) return [String(value), dateFacts(value)];
  if (isFiniteCollection(value)) return Array.from(value);
  if (isDecimal(value) || isBson(value)) return { ...value };
  if (isZonedDate(value)) return [Number(value), { ...value }];
  const facts = dateFacts(value);
  // Only by its JSON does an invalid duration of Moment differ from one of zero.
  return facts && [facts, JSON.stringify(value)];
}
