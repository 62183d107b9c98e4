// As much of the Cloud Storage JSON API as the store uses, for one bucket named `cache`.
import { buffer } from 'node:stream/consumers';

const PAGE = 3;
const PART_UNIT = 256 * 1024;
const objects = new Map();
const sessions = [];
/** When each object under `limited/` was last written or deleted. */
const changedAt = new Map();

const resourceOf = (name) => ({ kind: 'storage#object', bucket: 'cache', name, size: `${objects.get(name).length}` });
const error = (code, message) => [code, { error: { code, message, errors: [{ message }] } }];
const insert = (name, bytes) => (objects.set(name, bytes), [200, resourceOf(name)]);

/** The service allows one change a second to an object. Here that holds strictly, but only under `limited/`. */
function limited(name, change) {
  if (!name.startsWith('limited/')) return change();
  if (performance.now() - changedAt.get(name) < 1000) return error(429, `${name} exceeded the rate limit for changes`);
  changedAt.set(name, performance.now());
  return change();
}

function list(query) {
  const after = query.get('pageToken') ?? '';
  const names = [...objects.keys()].filter((name) => name.startsWith(query.get('prefix')) && name > after).sort();
  const items = names.length > 0 ? names.slice(0, PAGE).map(resourceOf) : undefined;
  return [200, { kind: 'storage#objects', items, nextPageToken: names.length > PAGE ? names[PAGE - 1] : undefined }];
}

function download(bytes, range) {
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(range) ?? [];
  if (!first) return [200, bytes];
  return first >= bytes.length ? error(416, 'Range not satisfiable') : [206, bytes.subarray(+first, +last + 1)];
}

/** A multipart/related body is the metadata, then the media. */
function mediaOf(body, type) {
  const boundary = `\r\n--${/boundary="?([^"]+)/.exec(type)[1]}`;
  return body.subarray(body.indexOf('\r\n\r\n', body.indexOf(boundary)) + 4, body.lastIndexOf(boundary));
}

/** A part of a resumable upload. The last one names the size of the whole, unless it is the only one. */
function append(session, range, body) {
  const [, first, last, total] = /^bytes (\d+)-(\d+|\*)\/(\d+|\*)$/.exec(range) ?? [];
  if (Number(first) !== session.size) return error(400, `Invalid range: ${range}`);
  session.parts.push(body);
  session.size += body.length;
  if (last === '*' || Number(total) === session.size)
    return insert(session.name, Buffer.concat(session.parts.splice(0)));
  if (body.length % PART_UNIT !== 0) return error(400, 'A part must be a multiple of 256 KiB');
  return [308, Buffer.alloc(0), { range: `bytes=0-${last}` }];
}

function answer({ method, url, headers }, body) {
  const { pathname, searchParams: query } = new URL(url, 'http://gcs');
  const [, isUpload, bucket, encoded] = /^(\/upload)?\/storage\/v1\/b\/([^/]+)\/o(?:\/(.+))?$/.exec(pathname) ?? [];
  if (bucket !== 'cache') return error(404, 'The specified bucket does not exist.');
  if (query.has('upload_id')) return append(sessions[query.get('upload_id')], headers['content-range'], body);
  if (query.get('uploadType') === 'resumable') {
    const id = sessions.push({ name: query.get('name'), parts: [], size: 0 }) - 1;
    return [200, {}, { location: `http://${headers.host}${pathname}?upload_id=${id}` }];
  }
  if (isUpload)
    return limited(query.get('name'), () => insert(query.get('name'), mediaOf(body, headers['content-type'])));
  if (!encoded) return list(query);
  const name = decodeURIComponent(encoded);
  if (!objects.has(name)) return error(404, `No such object: cache/${name}`);
  if (method === 'DELETE') return limited(name, () => (objects.delete(name), [204, Buffer.alloc(0)]));
  return query.get('alt') === 'media' ? download(objects.get(name), headers.range) : [200, resourceOf(name)];
}

export async function handle(request, response) {
  // An upload that breaks off makes no object.
  const body = await buffer(request).catch(() => undefined);
  if (!body) return;
  const [status, content, headers] = answer(request, body);
  const isMedia = Buffer.isBuffer(content);
  response.writeHead(status, { 'content-type': isMedia ? 'application/octet-stream' : 'application/json', ...headers });
  response.end(isMedia ? content : JSON.stringify(content));
}
