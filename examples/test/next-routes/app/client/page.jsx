'use client';

import { useEffect, useState } from 'react';
import { tryAsyncMember, tryEntryPoints } from '../../lib/portable.js';

export default function Page() {
  const [inBrowser, setInBrowser] = useState();
  useEffect(() => {
    tryAsyncMember().then((asyncMember) => setInBrowser({ ...tryEntryPoints(), asyncMember }));
  }, []);
  return (
    <>
      <output id="server">{JSON.stringify(tryEntryPoints())}</output>
      {inBrowser && <output id="browser">{JSON.stringify(inBrowser)}</output>}
    </>
  );
}
