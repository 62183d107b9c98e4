import initMemoize from 'memokit/persistent';

const persist = initMemoize();

export const report = persist(async (year) => ({ year, id: crypto.randomUUID() }), 'report');
export const edition = 'first';
