import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../platform/jobs/sweep.repository.js';
import { User } from '../users/user.entity.js';

@Entity('sessions')
@Swept()
export class Session {
  /** The `sid` claim. It is no secret; the cookie is. */
  @PrimaryColumn('text') id!: string;
  @Column('bytea', { unique: true }) tokenHash!: Buffer;
  @Column('text') @Index() @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @Column('timestamptz') authTime!: Date;
  /** How the user proved who they are (RFC 8176). */
  @Column('text', { array: true }) amr!: string[];
  @Column('text') ip!: string;
  @Column('text', { nullable: true }) userAgent!: string | null;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
