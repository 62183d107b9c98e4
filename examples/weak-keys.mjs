// Results keyed on objects go when the objects do. Run with: node --expose-gc examples/weak-keys.mjs
import { setImmediate } from 'node:timers/promises';
import { memoizeWeak } from 'memokit';

const indexBy = memoizeWeak((rows, column) => new Map(rows.map((row) => [row[column], row])));

const state = { rows: [{ id: 1 }, { id: 2 }] };
const index = new WeakRef(indexBy(state.rows, 'id'));

async function report(when) {
  await setImmediate();
  globalThis.gc?.();
  console.log(`${when}: the index is ${index.deref() ? 'kept' : 'collected'}`);
}

if (!globalThis.gc) console.log('Without --expose-gc, nothing will be collected in time to see it.');
await report('while the rows live');
state.rows = [];
await report('once they are replaced');
