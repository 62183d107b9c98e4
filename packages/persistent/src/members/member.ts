import type { Origin } from '@memokit/group';
import type { Reading } from '../entry/reading';
import type { Settings } from '../settings';
import type { ProjectFiles } from './files';
import type { Realm } from './realm';
import type { Renewals } from './renewals';

/** What the runs of one function in a group share. */
export interface Member {
  readonly settings: Settings;
  readonly reading: Reading;
  readonly realm: Realm;
  readonly origin: Origin;
  readonly files: ProjectFiles;
  readonly renewals: Renewals;
  /** The tag by which the function's `clear` invalidates the readers of its entries. */
  readonly functionTag: string;
  readonly mayReadThis: boolean;
}
