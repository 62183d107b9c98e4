import { getOffer, setPrice } from '../../../lib/shop.js';

export async function GET() {
  return Response.json(await getOffer());
}

/** Takes the new price as its body, as in `curl -X PUT -d 12 <address>/api/offer`. */
export async function PUT(request) {
  const price = Number(await request.text());
  if (!Number.isFinite(price) || price <= 0) return new Response('The body must be a number above 0', { status: 400 });
  await setPrice(price);
  return new Response(null, { status: 204 });
}
