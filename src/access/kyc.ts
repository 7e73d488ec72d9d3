/** What can be verified about a person, and each mark's bit in the `kyc` claim. */
const BITS = { email: 1, phone: 2, identity: 4 } as const;

export type KycMark = keyof typeof BITS;

export const KYC_MARKS = Object.keys(BITS) as KycMark[];

export function kycBitmask(marks: readonly KycMark[]): number {
  return marks.reduce((mask, mark) => mask | BITS[mark], 0);
}
