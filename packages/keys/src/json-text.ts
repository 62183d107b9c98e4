// eslint-disable-next-line no-control-regex -- JSON escapes control characters
const MAY_NEED_ESCAPES = /["\\\x00-\x1f\ud800-\udfff]/;

/** A string as JSON. Most need only their quotation marks, and so are not copied. */
export const quote = (text: string): string => (MAY_NEED_ESCAPES.test(text) ? JSON.stringify(text) : '"' + text + '"');
