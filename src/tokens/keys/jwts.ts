import { Injectable } from '@nestjs/common';
import { compactVerify, decodeProtectedHeader } from 'jose';
import type { SigningAlgorithm } from '../../clients/client.entity.js';
import { Issuer } from '../../platform/config/issuer.js';
import { epochSeconds } from '../../platform/time.js';
import { signWith } from './algorithms.js';
import { KeyRing } from './key-ring.js';

/** The `typ` header, by which one kind of token is never taken for another (RFC 8725 §3.11). */
export type JwtType = 'at+jwt' | 'JWT' | 'logout+jwt' | 'upload-check+jwt';

export interface TimedClaims {
  iss: string;
  iat: number;
  exp: number;
}

function encode(value: object): string {
  return Buffer.from(JSON.stringify(value)).toString('base64url');
}

function headerOf(token: string): { typ?: string; kid?: string } {
  try {
    return decodeProtectedHeader(token);
  } catch {
    return {};
  }
}

/** Signs Postern's own tokens, and recognises them. */
@Injectable()
export class Jwts {
  constructor(
    private readonly ring: KeyRing,
    private readonly issuer: Issuer,
  ) {}

  /** The claims that every token has, for one that is issued now. */
  validFor(seconds: number): TimedClaims {
    const iat = epochSeconds();
    return { iss: this.issuer.id, iat, exp: iat + seconds };
  }

  async sign(typ: JwtType, claims: TimedClaims, algorithm: SigningAlgorithm): Promise<string> {
    const key = await this.ring.signer(algorithm, claims.exp - claims.iat);
    const content = `${encode({ alg: key.algorithm, typ, kid: key.id })}.${encode(claims)}`;
    const signature = await signWith(algorithm, key.privateKey, content);
    return `${content}.${signature.toString('base64url')}`;
  }

  /** The claims of a token of this type that Postern signed. The caller decides about expiry. */
  async verify<Claims extends TimedClaims>(
    typ: JwtType,
    token: string,
  ): Promise<Claims | undefined> {
    const header = headerOf(token);
    const key = header.typ === typ && (await this.ring.verifier(header.kid));
    const verified =
      key &&
      (await compactVerify(token, key.publicKey, { algorithms: [key.algorithm] }).catch(
        () => undefined,
      ));
    if (!verified) return undefined;
    const claims = JSON.parse(Buffer.from(verified.payload).toString()) as Claims;
    return claims.iss === this.issuer.id ? claims : undefined;
  }
}
