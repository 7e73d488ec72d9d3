import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** An access token that was revoked alone, until it would have expired. */
@Entity('revoked_tokens')
export class RevokedToken {
  @PrimaryColumn('uuid') jti!: string;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
