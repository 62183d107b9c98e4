// The longest common subsequence: exponential as written, quadratic once the recursion is memoized.
import { memoize } from 'memokit';

function longestCommon(a, b) {
  // The recursion must go through the memoized function. Its cache goes when this call returns.
  const from = memoize((i, j) => {
    if (i === a.length || j === b.length) return '';
    if (a[i] === b[j]) return a[i] + from(i + 1, j + 1);
    const [skippingA, skippingB] = [from(i + 1, j), from(i, j + 1)];
    return skippingA.length >= skippingB.length ? skippingA : skippingB;
  });
  return `"${from(0, 0)}", from ${from.size()} subproblems`;
}

console.log(longestCommon('remember every answer', 'recompute no answer'));
