import { domainToASCII } from 'node:url';

/** As DNS has it: small letters, and Punycode for other scripts. Empty for what is no domain. */
export function tidyDomain(typed: string): string {
  const name = typed.trim().replace(/^@/, '').replace(/\.$/, '');
  return /^[^\s/\\:@*?#%]+$/.test(name) ? domainToASCII(name) : '';
}

export function domainOf(address: string | null): string {
  return address?.includes('@') ? tidyDomain(address.slice(address.lastIndexOf('@'))) : '';
}

export function domainProblem(typed: string): string | undefined {
  return tidyDomain(typed)
    ? undefined
    : `must name domains such as example.com, and "${typed}" is none`;
}
