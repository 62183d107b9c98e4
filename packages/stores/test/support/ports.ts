import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

const HOST = '127.0.0.1';
/** Below the ports that a system gives to outgoing connections, and to servers that listen on port 0. */
const PORTS = [20_000, 32_768];

const reservations = [];
afterAll(() => reservations.forEach((socket) => socket.close()));

/**
 * A TCP port that stays free for this test file, also before its server has started and while that is down.
 * Test files run side by side, so each holds the UDP port of the same number as its reservation.
 */
export async function reservePort() {
  const port = randomInt(...PORTS);
  const reservation = createSocket('udp4');
  reservations.push(reservation);
  try {
    await once(reservation.bind(port, HOST), 'listening');
    const trial = createServer().listen(port, HOST);
    await once(trial, 'listening');
    await once(trial.close(), 'close');
    return port;
  } catch (error) {
    if (error.code !== 'EADDRINUSE') throw error;
    return reservePort();
  }
}
