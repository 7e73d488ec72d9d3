/** What a user agent says of itself. Nothing proves it. */
export interface WalletAgent {
  os: 'android' | 'ios' | 'web' | '';
  version: string;
}

function systemOf(agent: string): WalletAgent['os'] {
  if (/android/i.test(agent)) return 'android';
  if (/iphone|ipad|ipod|\bios\b/i.test(agent)) return 'ios';
  return /^(Arc|ABT)Wallet/i.test(agent) ? 'web' : '';
}

export function walletAgentOf(agent = ''): WalletAgent {
  const version = /(?:Arc|ABT)Wallet\/(\d[\d.]{0,19})/i.exec(agent)?.[1] ?? '';
  return { os: systemOf(agent), version };
}
