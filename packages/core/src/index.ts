export * from './kernel';
export type * from './types';

export * from './rules/equality';
export * from './rules/invalidation-log';
export * from './rules/native-promise';
export * from './rules/owner';
export * from './rules/promises';

export type * from './cache/cache';
export * from './cache/cache-wrapper';
export type * from './cache/description';
export * from './cache/entry-args';
export type * from './cache/held-entry';
export * from './cache/open-cache';
export type * from './cache/plain-cache';
export * from './cache/recipe';
export * from './cache/remove-value';
export * from './cache/settlement';
export type * from './cache/slots';

export * from './engine/call-cache';
export * from './engine/control-calls';
export * from './engine/controls';
export * from './engine/copying';
export * from './engine/engine';
export * from './engine/membership';
export * from './engine/result-reuse';

export * from './options/advice';
export * from './options/answers';
export * from './options/checks';
export * from './options/clock';
export * from './options/engine-options';
export * from './options/lifetime';
export * from './options/unreadable';

export * from './support/call-each';
export * from './support/finalizer';
export type * from './support/run-event';
export * from './support/run-report';
export * from './support/shared';
export * from './support/testing-hook';
