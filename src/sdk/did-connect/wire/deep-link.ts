export const TOKEN_PARAMETER = '_t_';
export const WALLET_LINK = 'https://abtwallet.io/i/';

const WALLET_HOSTS = ['abtwallet.io', 'didwallet.io'];

/** The content of the QR code. Wallets expect the address to be percent-encoded twice. */
export function deepLinkTo(authUrl: string): string {
  return `${WALLET_LINK}?action=requestAuth&url=${encodeURIComponent(encodeURIComponent(authUrl))}`;
}

/** The address that a wallet would fetch for a deep link, or for a plain address. */
export function authUrlOf(link: unknown): URL | undefined {
  if (typeof link !== 'string') return undefined;
  try {
    const url = new URL(link);
    if (!WALLET_HOSTS.includes(url.host)) return url;
    return new URL(decodeURIComponent(url.searchParams.get('url') ?? ''));
  } catch {
    return undefined;
  }
}
