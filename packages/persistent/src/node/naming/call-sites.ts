import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The calls that have led to `callee`, the nearest first, and at most `limit` of them. */
export function callSitesOf(callee: (...args: never) => unknown, limit: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: unknown } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = limit;
    Error.captureStackTrace(trace, callee);
    return Array.isArray(trace.stack) ? trace.stack : [];
  } catch {
    // A runtime that freezes `Error`, or has no call sites.
    return [];
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** The path of the file that a call is in, if it is a file on this machine. */
export function fileOf(site: NodeJS.CallSite | undefined): string | undefined {
  // Code that a development server has evaluated names its file in a `sourceURL` comment.
  const name = site?.getFileName() ?? site?.getScriptNameOrSourceURL?.();
  if (!name?.startsWith('file:')) return name && isAbsolute(name) ? name : undefined;
  try {
    return fileURLToPath(name);
  } catch {
    return undefined;
  }
}
