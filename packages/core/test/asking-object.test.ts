import * as lite from '@memokit/lite';
import { memoize } from '@memokit/presets';

describe.each([
  ['memokit', memoize],
  ['memokit/lite', lite.memoize],
])('has of %s, called on another object', (_, memoizing) => {
  test('runs no getter of that object', () => {
    const user = memoizing((id) => id);
    const connect = jest.fn();
    const api = {
      get database() {
        return connect();
      },
      hasUser: user.has,
    };
    user(1);
    expect(api.hasUser(1)).toBe(true);
    expect(connect).not.toHaveBeenCalled();
  });

  test('does not take a property that the function has too for a control', () => {
    const user = Object.assign(
      memoizing((id) => id),
      { retries: 3 },
    );
    user(1);
    expect(user.has.call({ retries: 3 }, 1)).toBe(false);
  });

  test('finds itself in a property that is not enumerable', () => {
    const user = memoizing((id) => id);
    user(1);
    expect(Object.defineProperty({}, 'hasUser', { value: user.has }).hasUser(1)).toBe(true);
  });
});
