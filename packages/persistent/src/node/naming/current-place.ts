import type { Place } from '../../naming/definition';
import { callSitesOf, fileOf } from './call-sites';

const MAX_CALL_DEPTH = 20;

/** The top level of a module has no name, or is `eval` under Vite, or is named after its path in a bundle. */
function isNamedFunction(site: NodeJS.CallSite): boolean {
  const name = site.getFunctionName();
  return !!name && name !== 'eval' && !/[/ ]/.test(name);
}

/** Where in the source a function is being persisted. */
export function currentPlace(): Place | undefined {
  // The files of Next.js are chunks. One module is in several of them, and moves to another when it is edited.
  if (process.env.NEXT_RUNTIME) return undefined;
  // This skips memokit's functions, and a helper that many modules call.
  const sites = callSitesOf(currentPlace, MAX_CALL_DEPTH);
  const site = sites.find((call) => !isNamedFunction(call));
  const file = fileOf(site);
  // An async call site only waits for the code that persists, as a loader does.
  if (!site || !file || site.isAsync?.()) return undefined;
  // webpack puts each edit into a new file.
  if (sites.some((call) => fileOf(call)?.includes('.hot-update.'))) return undefined;
  return { file, fileHash: site.getScriptHash?.(), position: `${site.getLineNumber()}:${site.getColumnNumber()}` };
}
