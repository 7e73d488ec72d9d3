import { ApiProperty } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { Text } from '../../platform/validation/fields.js';
import { Factor, FACTOR_KINDS } from '../../sessions/factor.entity.js';

export class FactorName {
  /** To tell it from the others. */
  @IsOptional() @Text(60) name?: string | null;
}

export class TotpOffer {
  /** Send it back with the first code, within 30 minutes. */
  challenge!: string;
  /** In base 32. */
  secret!: string;
  /** The `otpauth:` address, for a QR code. */
  uri!: string;
}

export class NewTotp extends FactorName {
  @Text(1000) challenge!: string;
  @Text(100) code!: string;
}

export class FactorView {
  id!: string;
  @ApiProperty({ enum: FACTOR_KINDS }) kind!: Factor['kind'];
  name!: string | null;
  createdAt!: Date;
  lastUsedAt!: Date | null;
}

export class FactorsView {
  factors!: FactorView[];
  recoveryCodesLeft!: number;
  /** One of the user's roles requires a second factor. */
  required!: boolean;
}

export class RecoveryCodesView {
  /** Shown this once. Adding a factor brings some only when it is the first. */
  recoveryCodes!: string[];
}
