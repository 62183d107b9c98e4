import { build } from 'esbuild';
import { ROOT } from '../support/processes';
import { describeInChromium, tab } from './chromium';

/** Renders the `App` that `source` defines, with the built package and React's development build. */
async function render(source, { isStrict = false, before = '' } = {}) {
  const contents = `
    import { Component, StrictMode, Suspense, use, useSyncExternalStore } from 'react';
    import { createRoot } from 'react-dom/client';
    import { memoize, memoizeAsync } from 'memokit';
    import { createGroup } from 'memokit/group';
    ${source}
    createRoot(document.querySelector('main')).render(${isStrict ? '<StrictMode><App /></StrictMode>' : '<App />'});`;
  const stdin = { contents, loader: 'jsx', resolveDir: ROOT };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, jsx: 'automatic', banner: { js: before } });
  tab.page.on('console', (message) => message.type() === 'error' && logged.push(message.text()));
  await tab.page.setContent('<main></main>');
  await tab.page.addScriptTag({ content: outputFiles[0].text });
}

let logged;
beforeEach(() => (logged = []));

const shows = (text) => tab.page.getByText(text, { exact: true }).waitFor({ timeout: 10_000 });
const inPage = (code) => tab.page.evaluate(code);

/** The test settles each of `runs`. */
const profile = (options) => `
  const runs = (window.runs = []);
  const load = memoizeAsync((id) => new Promise((resolve, reject) => runs.push({ resolve, reject })), ${options});
  const Name = ({ id }) => <p>{use(load(id))}</p>;
  class Boundary extends Component {
    state = {};
    static getDerivedStateFromError = (error) => ({ error });
    retry = () => (load.delete(1), this.setState({ error: undefined }));
    render() {
      return this.state.error ? <button onClick={this.retry}>{this.state.error.message}</button> : this.props.children;
    }
  }
  const App = () => <Boundary><Suspense fallback="Loading"><Name id={1} /></Suspense></Boundary>;`;

const CART = `
  const cart = createGroup(), renders = (window.renders = []);
  const counts = (window.counts = [cart.input(1), cart.input(2)]), prices = (window.prices = [10, 20]);
  const total = memoize((id) => (cart.dependsOn('price' + id), counts[id].get() * prices[id]), { group: cart });
  const sum = memoize(() => total(0) + total(1), { group: cart });
  const shipping = memoize(() => ({ label: sum() >= 100 ? 'free' : 'paid' }), {
    group: cart,
    sameResult: (a, b) => a.label === b.label,
  });
  Object.assign(window, { cart, total });
  function Show({ name, read }) {
    const value = useSyncExternalStore(cart.subscribe, read);
    renders.push(name);
    return <p>{name} {value.label ?? value}</p>;
  }
  const App = () => <>
    <input onChange={(event) => counts[0].set(Number(event.target.value))} />
    <Show name="tea" read={() => total(0)} /><Show name="jam" read={() => total(1)} />
    <Show name="sum" read={sum} /><Show name="shipping" read={shipping} />
  </>;`;

describeInChromium('React 19', () => {
  test.each([false, true])('use() suspends, and shows the value of one run (strict mode: %s)', async (isStrict) => {
    await render(profile('{}'), { isStrict });
    await shows('Loading');
    await inPage("runs[0].resolve('Tea')");
    await shows('Tea');
    expect([await inPage('runs.length'), logged]).toEqual([1, []]);
  });

  test.each([false, true])(
    'under errorMaxAge a failure reaches the boundary after one run, and a retry runs again (strict mode: %s)',
    async (isStrict) => {
      await render(profile('{ errorMaxAge: 60_000 }'), { isStrict });
      await shows('Loading');
      await inPage("runs[0].reject(new Error('Down'))");
      await shows('Down');
      expect(await inPage('runs.length')).toBe(1);
      await tab.page.getByRole('button').click();
      await shows('Loading');
      await inPage("runs[1].resolve('Tea')");
      await shows('Tea');
      expect(await inPage('runs.length')).toBe(2);
    },
  );

  test.each([
    ['without errorMaxAge, a failure', '{}', "reject(new Error('Down'))"],
    ['under a maxAge of 0, a value', '{ maxAge: 0 }', "resolve('Tea')"],
  ])('%s makes React call again', async (_, options, settle) => {
    await render(profile(options));
    await shows('Loading');
    await inPage(`runs[0].${settle}`);
    await tab.page.waitForFunction('runs.length > 1');
    expect(await tab.page.locator('main').textContent()).toBe('Loading');
  });

  test('under copy each call gives a new promise, of which React warns', async () => {
    await render(profile('{ copy: (value) => value }'));
    await shows('Loading');
    await inPage("runs[0].resolve('Tea')");
    await shows('Tea');
    expect(logged.join()).toContain('uncached promise');
  });

  test.each([
    ['with', ''],
    ['without', 'delete globalThis.FinalizationRegistry;'],
  ])('an edit renders only the components whose result changed, %s FinalizationRegistry', async (_, before) => {
    async function rendersUpTo(text) {
      await shows(text);
      return inPage('renders.splice(0).join()');
    }
    await render(CART, { before });
    expect(await rendersUpTo('sum 50')).toBe('tea,jam,sum,shipping');
    await tab.page.getByRole('textbox').fill('3');
    expect(await rendersUpTo('sum 70')).toBe('tea,sum');
    await inPage("prices[1] = 40; cart.invalidateTag('price1')");
    expect(await rendersUpTo('shipping free')).toBe('jam,sum,shipping');
    await inPage('total.set([0], 31)');
    expect(await rendersUpTo('sum 111')).toBe('tea,sum');
    expect(logged).toEqual([]);
  });
});
