import { join } from 'node:path';
import type { Settings } from '../../platform/config/settings.js';
import { codeOf } from '../../platform/errors/system.error.js';
import { mailTlsAdvice } from '../../platform/errors/tls-advice.js';
import { smtpTransport } from '../../platform/mail/smtp.js';
import { causeOf, failed, type Finding, ok, warning } from './finding.js';

/** Connects and signs in, and sends nothing. */
export async function checkMail({ smtpUrl, dataDirectory, outbound }: Settings): Promise<Finding> {
  if (!smtpUrl)
    return warning(
      `Mail is not sent, but written to ${join(dataDirectory, 'outbox')}.`,
      'Set POSTERN_SMTP_URL, such as smtps://user:password@host:465.',
    );
  const { host } = new URL(smtpUrl);
  try {
    await (await smtpTransport(smtpUrl, outbound, 5000)).verify();
    return ok(`The mail server ${host} accepts Postern.`);
  } catch (error) {
    return failed(
      `The mail server ${host} cannot be used: ${causeOf(error)}`,
      codeOf(error) === 'EAUTH'
        ? 'Correct the user and password in POSTERN_SMTP_URL, with special characters percent-encoded.'
        : mailTlsAdvice(causeOf(error)) ||
            'Check the host and port in POSTERN_SMTP_URL: smtps:// is for 465, and smtp:// for 587.',
    );
  }
}
