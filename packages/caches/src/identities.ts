/** Gives each object its own stand-in, made on first sight, without keeping the object alive. */
export function createIdentities<T>(create: () => T): (object: object) => T {
  let known: WeakMap<object, T> | undefined;
  return (object) => {
    let identity = (known ??= new WeakMap()).get(object);
    if (identity === undefined) known.set(object, (identity = create()));
    return identity;
  };
}
