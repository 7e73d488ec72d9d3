import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';

/** An access token that was revoked alone, until it would have expired. */
@Entity('revoked_tokens')
// A replica whose clock is behind takes the token for unexpired a little longer.
@Swept(`expires_at < now() - interval '5 minutes'`)
export class RevokedToken {
  @PrimaryColumn('uuid') jti!: string;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
