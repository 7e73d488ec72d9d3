import type { FastifyRequest } from 'fastify';
import type { Language } from '../translations/languages.js';
import { askedLanguage, languageOf } from '../translations/request-language.js';

/** The console, the API reference and the developer portal. */
const ENGLISH_ONLY = /^\/(admin|docs|user\/settings\/applications)([/?]|$)/;

/** The shared parts and the error page follow it, so that no page is half translated. */
export function pageLanguage(request: FastifyRequest): { language: Language; asked?: Language } {
  // By the route's pattern where there is one: an address has many spellings.
  return ENGLISH_ONLY.test(request.routeOptions.url ?? request.url)
    ? { language: 'en' }
    : { language: languageOf(request), asked: askedLanguage(request) };
}
