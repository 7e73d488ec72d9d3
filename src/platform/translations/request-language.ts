import type { FastifyRequest } from 'fastify';
import { isRecord } from '../http/parameters.js';
import {
  acceptedLanguage,
  chooseLanguage,
  firstLanguage,
  type Language,
  type LanguageWishes,
} from './languages.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The `ui_locales` of the app's request that this one carries on. */
    uiLocales?: string;
    /** From the profile of whoever is signed in. */
    profileLocale?: string | null;
  }
}

function parameterOf({ method, body, query }: FastifyRequest): string | undefined {
  const source = method === 'POST' ? body : query;
  return isRecord(source) && typeof source.ui_locales === 'string' ? source.ui_locales : undefined;
}

/** The language that the app has asked for, if Postern has it. */
export function askedLanguage(request: FastifyRequest): Language | undefined {
  return firstLanguage(request.uiLocales ?? parameterOf(request));
}

export function wishesOf(request: FastifyRequest): LanguageWishes {
  return {
    asked: askedLanguage(request),
    browser: acceptedLanguage(request.headers['accept-language']),
  };
}

/** By `ui_locales`, else by the profile, else by the browser. */
export function languageOf(request: FastifyRequest): Language {
  return chooseLanguage(wishesOf(request), request.profileLocale);
}
