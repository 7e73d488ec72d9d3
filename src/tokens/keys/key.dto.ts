import { ApiProperty } from '@nestjs/swagger';
import { IsBoolean } from 'class-validator';
import { Omittable } from '../../platform/validation/fields.js';
import { KEY_STATES, type KeyState } from './key-states.js';

export class KeyRotation {
  /** Sign with the new key at once, rather than publishing it first. */
  @Omittable() @IsBoolean() now?: boolean;
}

export class KeyView {
  /** The `kid`. */
  id!: string;
  algorithm!: string;
  /** Pending, signing and retiring keys are published. */
  @ApiProperty({ enum: KEY_STATES }) state!: KeyState;
  createdAt!: Date;
  signsFrom!: Date;
}

export class PublicKey {
  kty!: string;
  kid!: string;
  alg!: string;
  use!: string;
  /** Of an RSA key. */
  n?: string;
  e?: string;
  /** Of an EC or OKP key. */
  crv?: string;
  x?: string;
  y?: string;
}

export class KeySet {
  @ApiProperty({ type: [PublicKey] }) keys!: object[];
}
