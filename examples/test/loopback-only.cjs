// Preloaded into a Node process, this refuses each connection to another machine, and says so on stderr.
const { Socket } = require('node:net');

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof second === 'string' ? second : first?.host;
  if (!host || ['127.0.0.1', '::1', 'localhost'].includes(host)) return connect.apply(this, args);
  console.error(`Refused an outside request to ${host}`);
  return this.destroy(new Error(`${host} is not this machine`));
};
