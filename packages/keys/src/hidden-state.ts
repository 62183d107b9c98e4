// No reflection shows a private field, or what a class keeps in a WeakMap. Its source shows that it may have some.
import { classNameOf, isNative, isPlainObject, tagOf } from './shapes';

const PRIVATE_FIELD = /\.#/;
/** What constructors and compilers hand `this` to in order to set public fields, or to run a method on it. */
const HARMLESS_CALLS =
  /(assign|freeze|seal|definePropert(y|ies)|publicField|classCallCheck|\.(call|apply|bind))\(\s*this\b/g;
const THIS_HANDED_ON = /[(,=]\s*this\s*([,;)}]|$)/m;

function mayHideState(member: unknown): boolean {
  if (typeof member !== 'function') return false;
  const source = Function.prototype.toString.call(member);
  // Hermes shows no source, so there any class may.
  if (isNative(member) || source.includes('[bytecode]')) return true;
  return PRIVATE_FIELD.test(source) || THIS_HANDED_ON.test(source.replace(HARMLESS_CALLS, ''));
}

const verdicts = new WeakMap<object, boolean>();

function definesHiddenState(prototype: object): boolean {
  let verdict = verdicts.get(prototype);
  if (verdict === undefined) {
    verdict = Reflect.ownKeys(prototype).some((name) =>
      Object.values(Object.getOwnPropertyDescriptor(prototype, name)!).some(mayHideState),
    );
    verdicts.set(prototype, verdict);
  }
  return verdict;
}

/** Whether an object may hold more than its own properties and, if it `extendsBuiltIn`, that one's content. */
export function hasHiddenState(value: object, extendsBuiltIn: boolean): boolean {
  const builtInName = extendsBuiltIn ? tagOf(value) : undefined;
  for (let heir = value; !isPlainObject(heir) && classNameOf(heir) !== builtInName;) {
    heir = Object.getPrototypeOf(heir) as object;
    if (definesHiddenState(heir)) return true;
  }
  return false;
}
