import type { FileState, Origin, TagScope } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Generations } from '../dependencies/generations';
import type { Dependencies } from '../entry/entry-format';
import type { Settings } from '../settings';
import type { ProjectFiles } from './files';

/** What the runs of one function in a group share. */
export interface Member {
  readonly settings: Settings;
  readonly origin: Origin;
  readonly scope: TagScope;
  readonly generations: Generations;
  readonly files: ProjectFiles;
  tagsOfEntry(located: LocatedCall): string[];
  verify(dependencies: Dependencies): Promise<Map<string, FileState> | undefined>;
}
