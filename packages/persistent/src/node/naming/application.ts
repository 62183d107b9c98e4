import type { AnyFunction } from '@memokit/core';
import type { Application } from '../../host';
import { owningPackage } from './owning-package';
import { defaultName, defaultVersion } from './project';

/** Takes what is not given from the library or tool that has called `initMemoize`, or else from the project. */
export function findApplication({ name, version }: Partial<Application>, initMemoize: AnyFunction): Application {
  const tool = name === undefined || version === undefined ? owningPackage(initMemoize) : undefined;
  const foundVersion = () => (tool ? tool.version || null : defaultVersion());
  return { name: name ?? tool?.name ?? defaultName(), version: version === undefined ? foundVersion() : version };
}
