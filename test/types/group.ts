import { memoize, memoizeAsync, memoized } from 'memokit';
import { createGroup, type Group, type Input } from 'memokit/group';
import { expectType } from './expect-type.js';

const group = createGroup();
expectType<Group>()(group);
const rate = group.input(0.2);
expectType<Input<number>>()(rate);
expectType<number>()(memoize((net: number) => net * rate.get(), { group })(1));
expectType<Promise<string>>()(memoizeAsync(async (id: number) => `${id}`, { group, maxAge: 1 })(1));
expectType<Promise<void>>()(group.invalidateTag('tag'));
expectType<Promise<void>>()(group.clear());
const { subscribe } = group;
expectType<() => void>()(subscribe(() => {}));
group.dependsOn('one', 'two');
expectType<Group>()(createGroup({ name: 'shop' }));

const scale = group.bind(function (this: { by: number }, net: number) {
  return net * this.by;
});
expectType<number>()(scale.call({ by: 2 }, 1));
expectType<'same'>()(group.bind(<T>(value: T) => value)('same' as const));
expectType<Promise<number>>()(group.untracked(async () => rate.get()));
expectType<string>()(group.untracked((id: number) => `${id}`, 1));

export class Line {
  @memoized({ group }) get price(): number {
    return rate.get();
  }
}

// @ts-expect-error an input keeps its type
rate.set('high');
// @ts-expect-error name is the only option
createGroup({ id: 'shop' });
// @ts-expect-error a bound function keeps its parameters
scale.call({ by: 2 }, 'one');
// @ts-expect-error untracked needs the arguments of its function
group.untracked((id: number) => id);
// @ts-expect-error a tag is a string
group.dependsOn(7);
// @ts-expect-error a group is made by createGroup
memoize(() => 1, { group: {} });
// @ts-expect-error a group is not named
memoizeAsync(async () => 1, { group: 'shop' });
