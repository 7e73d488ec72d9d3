import { say, type Wording } from '../../platform/errors/message.js';

/** RFC 8707 §2: an absolute URI without a fragment. Its scheme and host come back in lower case. */
export function tidyResource(typed: string): string | undefined {
  const text = typed.trim();
  const url =
    /^[a-z][a-z\d+.-]*:[\x21-\x7E]+$/i.test(text) && !/[#*"\\]/.test(text) && URL.parse(text);
  if (!url || url.username || url.password) return undefined;
  if (!/^https?:/i.test(text)) return url.href;
  if (!/^https?:\/\/[^/]/i.test(text)) return undefined;
  return url.href === `${url.origin}/` && !text.endsWith('/') ? url.origin : url.href;
}

/** The spelling under which two are the same. Clients differ on the slash of an empty path. */
export function resourceKey(uri: string): string | undefined {
  return tidyResource(uri)?.replace(/^(https?:\/\/[^/?]+)\/$/, '$1');
}

export function resourceProblem(uri: string): Wording | undefined {
  return tidyResource(uri) ? undefined : say('resource.uri_form', { uri: uri.slice(0, 200) });
}
