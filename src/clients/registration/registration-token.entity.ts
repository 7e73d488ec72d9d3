import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';

/** An initial access token (RFC 7591 §3). */
@Entity('registration_tokens')
@Swept()
export class RegistrationToken {
  @PrimaryColumn('text') id!: string;
  @Column('bytea', { unique: true }) tokenHash!: Buffer;
  /** Null for any number. */
  @Column('integer', { nullable: true }) usesLeft!: number | null;
  @Column('timestamptz') expiresAt!: Date;
}
