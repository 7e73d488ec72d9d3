import { phrase } from './translate.js';

/**
 * Messages that translated pages show, and that class-validator, `Refusal.notFound` or
 * `requireKnown` put together. No source holds them whole, so they are marked here.
 */
export const COMPOSED_MESSAGES = [
  phrase('{field} is required.'),
  phrase('{field} must be a string.'),
  phrase('{field} must be text that is not empty.'),
  phrase('{field} should not be empty.'),
  phrase('{field} must contain no more than {count} elements.'),
  phrase('{field} must be shorter than or equal to {count} characters.'),
  phrase('{field} must be at least {count} characters long.'),
  phrase('{field} must be at most {count} characters long.'),
  phrase('{field} must not hold line breaks or control characters.'),
  phrase(
    '{field} may hold letters, digits and . _ - + @, and must start with a letter, a digit or _.',
  ),
  phrase('{field} must be an address such as name@example.com.'),
  phrase('{field} must be an international number such as +49 30 123456.'),
  phrase('{field} must be a date such as 1990-12-31.'),
  phrase('{field} must be an http or https URL.'),
  phrase('{field} must be a language tag such as de-DE.'),
  phrase('{field} must be a valid IANA time-zone.'),
  phrase('There is no scope "{name}".'),
  phrase('There is no session "{name}".'),
  phrase('There is no access key "{name}".'),
  phrase('There is no consent for the client "{name}".'),
];
