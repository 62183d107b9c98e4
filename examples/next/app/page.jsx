import { connection } from 'next/server';
import { getOffer } from '../lib/shop.js';
import { raisePrice } from './actions.js';

export default async function Page() {
  // Without this, Next.js renders the page once, during the build.
  await connection();
  const { label } = await getOffer();
  return (
    <main>
      <h1>{label}</h1>
      <form action={raisePrice}>
        <button>Raise the price</button>
      </form>
      <p>
        The <a href="/api/offer">route handler</a> gives the same price. The terminal shows each database read.
      </p>
    </main>
  );
}
