const UNTRUSTED =
  /self.signed certificate|unable to (verify the first|get (local )?issuer) certificate/i;
const OTHER_NAME = /does not match certificate's altnames/;

/** What to set, if a connection to PostgreSQL failed over TLS. Otherwise empty. */
export function databaseTlsAdvice(problem: string): string {
  if (UNTRUSTED.test(problem))
    return 'Unlike in psql, sslmode=require verifies the certificate. Name its CA in DATABASE_URL: ?sslmode=verify-full&sslrootcert=/path/ca.pem. To encrypt without verifying, use sslmode=no-verify.';
  if (OTHER_NAME.test(problem))
    return 'Use a host name that the certificate has. To check only its CA, use ?uselibpqcompat=true&sslmode=verify-ca&sslrootcert=/path/ca.pem.';
  if (/does not support SSL/.test(problem))
    return 'Turn TLS on at the server, or set sslmode=disable in DATABASE_URL.';
  if (/no encryption|SSL off|SSL.*required/i.test(problem))
    return 'If the server demands TLS, add ?sslmode=verify-full to DATABASE_URL.';
  return '';
}

/** As `databaseTlsAdvice`, for the mail server. */
export function mailTlsAdvice(problem: string): string {
  if (UNTRUSTED.test(problem))
    return 'Set NODE_EXTRA_CA_CERTS to the file of the CA that signed the mail server’s certificate.';
  return OTHER_NAME.test(problem)
    ? 'Use a host name in POSTERN_SMTP_URL that the certificate has.'
    : '';
}
