// The globals that React Native sets up: its own `Promise` and `AbortController`, from the packages that it uses.
const { AbortController, AbortSignal } = require('abort-controller/dist/abort-controller');

Object.assign(globalThis, { AbortController, AbortSignal, Promise: require('promise/setimmediate/es6-extensions') });
require('promise/setimmediate/finally');
delete globalThis.FinalizationRegistry;

// The Hermes on npm is older than React Native's, which has these, and whose `clearTimeout` takes `undefined`.
const { clearTimeout } = globalThis;
globalThis.clearTimeout = (timer) => timer === undefined || clearTimeout(timer);
globalThis.console ??= { assert() {} };
globalThis.performance ??= { now: () => Date.now() };
globalThis.WeakRef ??= function WeakRef(target) {
  this.deref = () => target;
};
if (!Array.prototype.at) {
  Object.defineProperty(Array.prototype, 'at', {
    value(index) {
      return this[index < 0 ? this.length + index : index];
    },
  });
}
