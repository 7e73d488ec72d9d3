import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../users/user.entity.js';

export const FACTOR_KINDS = ['passkey', 'totp'] as const;

/** A passkey or an authenticator app. */
@Entity('factors')
export class Factor {
  @PrimaryColumn('text') id!: string;
  @Column('text') @Index() @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @Column('text') kind!: (typeof FACTOR_KINDS)[number];
  @Column('text', { nullable: true }) name!: string | null;

  @Column('text', { nullable: true }) sealedSecret!: string | null;

  @Column('text', { nullable: true, unique: true }) credentialId!: string | null;
  @Column('bytea', { nullable: true }) publicKey!: Buffer | null;
  @Column('text', { array: true, nullable: true }) transports!: string[] | null;

  /** A passkey's signature count, or the time step of the last code. It never goes back. */
  @Column('bigint', { transformer: { from: Number, to: (value: unknown) => value } })
  counter!: number;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz', { nullable: true }) lastUsedAt!: Date | null;
}

@Entity('recovery_codes')
export class RecoveryCode {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('bytea') codeHash!: Buffer;
}
