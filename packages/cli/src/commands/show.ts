import { stableKey } from '@memokit/keys';
import { callsIn, isHint, messageOf, ownTagsIn, unlessDamaged, type Header } from '@memokit/persistent';
import { Catalog } from '../catalog';
import { asJson, formatArguments, keptArgumentsOf, readContents, type Contents } from '../contents';
import type { Context } from '../context';
import { idOf, locate, needWholeApplication, noSuchEntry, openEntry, type EntryPlace } from '../entries';
import { formatTime, formatValue, formatWhole, isoTime } from '../format';
import { trackingIn } from '../stand-ins';
import { describeNames, labelOf, needOneReading } from '../stored-function';
import { judge, userTextOf, type Verdict } from '../verdict';

const LABEL_WIDTH = 11;

interface Finding {
  readonly place: EntryPlace;
  readonly verdict: Verdict;
  /** None for a damaged entry. */
  readonly facts?: ReturnType<typeof factsIn>;
  /** None if the entry is damaged, or holds only tags. */
  readonly contents?: Contents | undefined;
}

function factsIn(header: Header, freshUntil: number) {
  const { dependencies } = header;
  return {
    ...keptArgumentsOf(header),
    createdAt: isoTime(header.createdAt),
    expiresAt: isoTime(Math.max(freshUntil, header.createdAt)),
    tags: (dependencies ? ownTagsIn(dependencies) : []).flatMap(([name]) => userTextOf(name) ?? []),
    files: dependencies?.files.map(({ path }) => path) ?? [],
    calls: (dependencies ? callsIn(dependencies) : []).map(({ call }) => ({
      ...describeNames(call.names),
      id: call.key,
    })),
    kind:
      header.shape === 'value' || header.shape === 'iterable' || header.shape === 'response' ? header.shape : 'stream',
    response: header.response,
  };
}

async function examine({ store, request }: Context, place: EntryPlace): Promise<Finding | undefined> {
  let entry, contents;
  try {
    entry = await openEntry(store, place.key, place.digest);
    contents = entry && !isHint(entry.header) ? await readContents(entry) : undefined;
  } catch (error) {
    unlessDamaged(error);
    return { place, verdict: { served: false, reason: 'damaged', explanation: messageOf(error) } };
  } finally {
    entry?.close();
  }
  if (!entry) return;
  const { header } = entry;
  const tracking = trackingIn(store, place.of.names[0], request.root);
  const facts = factsIn(header, tracking.reading.freshUntilOf(header));
  return { place, facts, contents, verdict: await judge(tracking, header) };
}

function jsonOf({ place, verdict, facts, contents }: Finding): object {
  const { returned, ...stream } = contents?.stream ?? {};
  return {
    ...describeNames(place.of.names),
    id: idOf(place.key),
    key: place.key,
    ...verdict,
    ...facts,
    ...stream,
    ...(contents && asJson('value', contents.value, contents.isJson)),
    ...(returned !== undefined && { returnedText: formatWhole(returned) }),
  };
}

/** A label and its lines. A field without lines is left out. */
function field(label: string, content: string | string[] | null | undefined): string[] {
  const lines = [content ?? []].flat();
  return lines.map((line, i) => (i === 0 ? label : '').padEnd(LABEL_WIDTH) + line);
}

function linesOfContents({ value, stream }: Contents): string[] {
  return [
    ...field('Chunks', stream && `${stream.chunks}${stream.isCutShort ? ', of which only the first are shown' : ''}`),
    ...field('Value', formatValue(value).split('\n')),
    ...field('Returned', stream?.returned === undefined ? [] : formatValue(stream.returned).split('\n')),
  ];
}

function linesOf({ place, verdict, facts, contents }: Finding): string[] {
  const heading = [
    ...field('Function', labelOf(place.of.names)),
    ...field('Id', idOf(place.key)),
    ...field('Served', verdict.served ? 'yes' : `no: ${verdict.explanation}`),
  ];
  if (!facts) return heading;
  const { createdAt, expiresAt, calls, response } = facts;
  const head = response && [
    `${response.status} ${response.statusText}`,
    ...response.headers.map((it) => it.join(': ')),
  ];
  return [
    ...heading,
    ...field('Arguments', formatArguments(facts)),
    ...field('Created', createdAt && formatTime(createdAt)),
    ...field('Expires', expiresAt ? formatTime(expiresAt) : 'never'),
    ...field('Tags', facts.tags),
    ...field('Files', facts.files),
    ...field(
      'Calls',
      calls.map((call) => `${call.function} ${call.id}`),
    ),
    ...field('Response', head),
    ...(contents ? linesOfContents(contents) : []),
  ];
}

export async function show(context: Context): Promise<void> {
  const { request, terminal } = context;
  const { matches } = await Catalog.of(context);
  needWholeApplication(matches);
  const choice = request.entry ?? { keyText: stableKey() };
  const findings = [];
  for (const place of await locate(context, matches, choice)) findings.push(await examine(context, place));
  const found = findings.filter((finding) => finding !== undefined);
  if (found.length === 0) throw new Error(noSuchEntry(request.name!, choice).join('\n'));
  needOneReading(found.map(({ place }) => place.of));
  if (request.isJson) return terminal.printJson(found.map(jsonOf));
  return terminal.print(found.flatMap((finding) => ['', ...linesOf(finding)]).slice(1));
}
