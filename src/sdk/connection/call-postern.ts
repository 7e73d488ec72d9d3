import { unavailable } from '../http/refusal.js';

export type Json = Record<string, unknown>;

export const TIMEOUT = 5000;

function objectIn(text: string): Json {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null ? (value as Json) : {};
  } catch {
    return {};
  }
}

/** One request. Redirects are not followed, since the request may carry the client's secret. */
export async function callPostern(
  url: string,
  init: RequestInit = {},
): Promise<{ status: number; body: Json }> {
  try {
    const signal = AbortSignal.timeout(TIMEOUT);
    const response = await fetch(url, { ...init, redirect: 'manual', signal });
    return { status: response.status, body: objectIn(await response.text()) };
  } catch (error) {
    const { name, cause } = error as { name: string; cause?: { code?: string } };
    throw unavailable(`Postern did not answer at ${url} (${cause?.code ?? name}).`);
  }
}
