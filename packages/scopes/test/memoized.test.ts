import { lruCache } from '@memokit/caches';
import { cacheOf, memoized } from '@memokit/scopes';
import ts from 'typescript';
import { manualClock } from '../../../test/support/async';
import { survivors, tracked } from '../../../test/support/memory';
import { script } from '../../../test/support/processes';

/** Compiles a class expression as TypeScript does for a user. `next()` counts the runs. */
function compile(source, experimentalDecorators, scope = {}) {
  let runs = 0;
  const { outputText } = ts.transpileModule(source, { compilerOptions: { target: 'es2022', experimentalDecorators } });
  const names = { memoized, lruCache, next: () => ++runs, ...scope };
  return new Function(...Object.keys(names), `${outputText}; return Subject;`)(...Object.values(names));
}

describe.each([
  ['standard decorators', false],
  ['experimentalDecorators', true],
])('with %s', (_, isExperimental) => {
  const classWith = (members, scope?) => compile(`class Subject { ${members} }`, isExperimental, scope);

  test('two methods on two instances, one frozen, have four caches', () => {
    const Subject = classWith('@memoized() a(n) { return next(); } @memoized() b(n) { return next(); }');
    const instances = [new Subject(), Object.freeze(new Subject())];
    const callAll = () => instances.flatMap((instance) => [instance.a(1), instance.b(1)]);
    expect([...callAll(), ...callAll()]).toEqual([1, 2, 3, 4, 1, 2, 3, 4]);
    expect([Reflect.ownKeys(instances[0]), instances[0].a.name, instances[0].a.length]).toEqual([[], 'a', 1]);
  });

  test('a getter runs on first use, once per instance, and keeps its setter', () => {
    const Subject = classWith('@memoized() get id() { return next(); } set id(value) { this.given = value; }');
    const [first, second] = [new Subject(), new Subject()];
    first.id = 'x';
    expect([second.id, first.id, second.id, first.given]).toEqual([1, 2, 1, 'x']);
    cacheOf(first, 'id').clear();
    expect([first.id, second.id]).toEqual([3, 1]);
  });

  test('a static member has one cache per class', () => {
    const Subject = classWith('@memoized() static make() { return this.name + next(); }');
    class Child extends Subject {}
    expect([Subject.make(), Child.make(), Subject.make()]).toEqual(['Subject1', 'Child2', 'Subject1']);
    expect([cacheOf(Child, 'make').delete(), Child.make(), Subject.make()]).toEqual([true, 'Child3', 'Subject1']);
  });

  test('an inherited member works, and clearing an override clears what it overrides', () => {
    const Subject = compile(
      `class Base { @memoized() a() { return next(); } @memoized() b() { return next(); } }
       class Subject extends Base { @memoized() b() { return super.b() + ':' + next(); } }`,
      isExperimental,
    );
    const subject = new Subject();
    expect([subject.a(), subject.a(), subject.b(), subject.b()]).toEqual([1, 1, '2:3', '2:3']);
    cacheOf(subject, 'b').clear();
    expect([subject.b(), cacheOf(subject, 'a').size()]).toEqual(['4:5', 1]);
  });

  test('options apply to each instance, and cacheOf works before the first call', () => {
    const Subject = classWith(`unit = 10;
      @memoized({ cache: lruCache({ max: 1 }), key(n) { return Math.floor(n / this.unit); } }) a(n) { return next(); }`);
    const subject = new Subject();
    cacheOf(subject, 'a').set([11], 'set');
    expect([subject.a(12), subject.a(20), subject.a(12)]).toEqual(['set', 1, 2]);
  });

  test('the options of memoizeAsync apply to a member that returns a promise', async () => {
    const clock = manualClock();
    const Subject = classWith('@memoized({ maxAge: 10, now: clock.now }) async a() { return next(); }', { clock });
    const subject = new Subject();
    expect([await subject.a(), await subject.a()]).toEqual([1, 1]);
    clock.time = 10;
    expect([await subject.a(), await cacheOf(subject, 'a').refresh(), await subject.a()]).toEqual([2, 3, 3]);
  });

  test('a cache is collected with its instance, though its values refer to it', async () => {
    const refs = [];
    const Subject = classWith('@memoized() a() { return { self: this }; }');
    tracked(refs, tracked(refs, new Subject()).a());
    expect([await survivors(refs), typeof Subject]).toEqual([0, 'function']);
  });

  test.each([
    ['delete', (controls) => controls.delete(1)],
    ['refresh', (controls) => controls.refresh(1)],
    ['invalidateTag', (controls) => controls.invalidateTag('all')],
    ['deleteWhere', (controls) => controls.deleteWhere(() => true)],
  ])('%s on an override reaches what it got from super', async (_, invalidate) => {
    const Subject = compile(
      `class Base { @memoized() a(n) { return next(); } }
       class Subject extends Base { @memoized({ tags: () => ['all'] }) async a(n) { return super.a(n + 1); } }`,
      isExperimental,
    );
    const subject = new Subject();
    await subject.a(1);
    await invalidate(cacheOf(subject, 'a'));
    expect(await subject.a(1)).toBe(2);
  });

  test("a getter follows the engine's rules", async () => {
    const Subject = classWith(
      `@memoized() get nothing() { next(); }
       @memoized() get failing() { return Promise.reject(next()); }
       @memoized() get outdated() { cacheOf(this, 'outdated').clear(); return next(); }`,
      { cacheOf },
    );
    const [subject, other] = [new Subject(), new Subject()];
    expect([subject.nothing, subject.nothing, subject.outdated, subject.outdated]).toEqual([
      undefined,
      undefined,
      2,
      3,
    ]);
    expect(await subject.failing.catch(() => subject.failing.catch((error) => error))).toBe(5);
    const controls = cacheOf(subject, 'outdated');
    controls.set([], 'set');
    expect([subject.outdated, controls.size(), cacheOf(other, 'outdated').has()]).toEqual(['set', 1, false]);
  });

  test('a call that returns no promise fails alone', async () => {
    const Subject = classWith(
      '@memoized({ maxAge: 1e9 }) a() { const n = next(); return n > 1 ? Promise.resolve(n) : null; }',
    );
    const subject = new Subject();
    expect(() => subject.a()).toThrow(/^maxAge takes a member that returns a promise.*got null/);
    expect([await subject.a(), await new Subject().a()]).toEqual([2, 3]);
  });

  test('keeps the properties that a decorator below it put on the method', () => {
    const ROLE = Symbol();
    const marked = (method, _, descriptor) =>
      void Object.defineProperty(descriptor?.value ?? method, ROLE, { value: 'admin' });
    expect(classWith('@memoized() @marked a() {}', { marked }).prototype.a[ROLE]).toBe('admin');
  });

  test('an abortable method gets its signal in a loop', async () => {
    const subject = new (classWith(
      '@memoized({ abortable: true, maxArgs: 1 }) async a(id, signal) { return signal; }',
    ))();
    expect(await ['x'].map(subject.a, subject)[0]).toBeInstanceOf(AbortSignal);
  });

  test('a timeout names the method, though a decorator below has replaced it', async () => {
    const hanging = (_, __, descriptor) => {
      const hang = () => new Promise(() => {});
      return descriptor ? { ...descriptor, value: hang } : hang;
    };
    const subject = new (classWith('@memoized({ timeout: 1 }) @hanging load() {}', { hanging }))();
    await expect(subject.load()).rejects.toThrow('The call to load timed out after 1 ms');
  });

  test('mistakes are named', () => {
    expect(() => classWith('@memoized a() {}')).toThrow(/takes its parentheses/);
    expect(() => classWith('@memoized() a = 1;')).toThrow(/takes a method or a getter/);
    expect(() => classWith('@memoized({ max: 1 }) a() {}')).toThrow(/^max is not an option/);
    const subject = new (classWith('@memoized({ maxAge: 1 }) a() { return 1; } b() {}'))();
    expect(() => subject.a()).toThrow(/^maxAge takes a member that returns a promise/);
    expect(() => (0, subject.a)()).toThrow(/takes an instance as its this/);
    expect(() => cacheOf(subject, 'b')).toThrow(/^cacheOf takes the name of a @memoized\(\) member, got "b"/);
  });
});

test('cacheOf of the ESM build finds a member that the CommonJS build decorated', async () => {
  const { stdout } = await script(`import { createRequire } from 'node:module';
    import { cacheOf } from 'memokit';
    const { memoized } = createRequire(process.cwd() + '/')('memokit');
    const subject = {};
    Object.defineProperty(subject, 'a', memoized()(subject, 'a', { value: () => 1 }));
    console.log(subject.a(), cacheOf(subject, 'a').size());`);
  expect(stdout).toBe('1 1\n');
});

test('a private member is memoized by the standard decorator', () => {
  const Subject = compile('class Subject { @memoized() #a() { return next(); } a() { return this.#a(); } }', false);
  const subject = new Subject();
  expect([subject.a(), subject.a(), cacheOf(subject, '#a').delete(), subject.a()]).toEqual([1, 1, true, 2]);
});
