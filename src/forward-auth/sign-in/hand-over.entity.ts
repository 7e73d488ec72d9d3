import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';
import { ProtectedHost } from '../hosts/protected-host.entity.js';

/** A sign-in on its way from Postern's host to a protected one. */
@Entity('hand_overs')
@Swept()
export class HandOver {
  @PrimaryColumn('bytea') codeHash!: Buffer;
  @Column('text')
  @Index()
  @ForeignKey(() => ProtectedHost, { onDelete: 'CASCADE' })
  hostId!: string;
  @Column('text') signIn!: string;
  /** Sealed, as the browser brought it. It lives a minute, so a new key does not seal it again. */
  @Column('text') ticket!: string;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
