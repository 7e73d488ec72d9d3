import { type OutboundSettings, proxyFor } from '../config/outbound-settings.js';
import { trustedBy } from '../http/outbound-agent.js';

/** Options in the URL, such as `?proxy=`, come before the settings. `timeout` is for each step. */
export async function smtpTransport(url: string, outbound: OutboundSettings, timeout: number) {
  const { createTransport } = await import('nodemailer');
  return createTransport({
    url,
    proxy: proxyFor(new URL(url), outbound),
    tls: { ca: trustedBy(outbound) },
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: 2 * timeout,
  });
}
