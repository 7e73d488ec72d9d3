import { createPublicKey, type JsonWebKey } from 'node:crypto';
import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { ValidateBy } from 'class-validator';
import { isRecord } from '../../platform/http/parameters.js';
import { SIGNING_ALGORITHMS } from '../client.entity.js';

const MAX_KEYS = 10;
const MAX_LENGTH = 32_000;

/** What clients may sign with. `Ed25519` is the newer name of EdDSA on that curve (RFC 9864). */
export const CLIENT_ALGORITHMS = [...SIGNING_ALGORITHMS, 'Ed25519'];

/** FAPI 2.0 Security Profile §5.4.1. */
export function algorithmsFor({ fapi2 }: { fapi2: boolean }): string[] {
  return fapi2 ? CLIENT_ALGORITHMS.filter((name) => name !== 'RS256') : CLIENT_ALGORITHMS;
}

function keyProblem(key: unknown): string | undefined {
  if (!isRecord(key)) return 'must hold JSON Web Keys';
  if ('d' in key || 'k' in key) return 'must hold public keys only, and this has a secret one';
  try {
    const details = createPublicKey({ key: key as JsonWebKey, format: 'jwk' }).asymmetricKeyDetails;
    return (details?.modulusLength ?? Infinity) < 2048
      ? 'must hold no RSA key of fewer than 2048 bits'
      : undefined;
  } catch {
    return 'must hold RSA, EC or OKP keys that are whole';
  }
}

export function keySetProblem(set: unknown): string | undefined {
  if (!isRecord(set) || !Array.isArray(set.keys) || set.keys.length === 0)
    return 'must be a JSON Web Key Set, such as {"keys":[{"kty":"EC",…}]}';
  const text = JSON.stringify(set);
  if (set.keys.length > MAX_KEYS || text.length > MAX_LENGTH)
    return `must hold at most ${MAX_KEYS} keys and ${MAX_LENGTH} characters`;
  if (text.includes('\\u')) return 'must hold no control characters';
  return set.keys.map(keyProblem).find(Boolean);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text.trim());
  } catch {
    return text;
  }
}

/** A client's public keys. From a form or a file they come as text. */
export function KeySetField(): PropertyDecorator {
  return applyDecorators(
    Transform(({ value }: { value: unknown }) =>
      typeof value === 'string' ? parsed(value) : value,
    ),
    ValidateBy({
      name: 'keySet',
      validator: {
        validate: (value) => keySetProblem(value) === undefined,
        defaultMessage: (args) => `$property ${keySetProblem(args?.value)}`,
      },
    }),
    ApiProperty({ type: Object, nullable: true, required: false }),
  );
}
