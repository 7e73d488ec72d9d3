import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { Swept } from '../../platform/jobs/sweep.repository.js';
import type { Carried } from '../request/pending-request.js';

@Entity('pushed_requests')
@Swept()
export class PushedRequest {
  /** Of the `request_uri`. */
  @PrimaryColumn('bytea') hash!: Buffer;
  @Column('text') @Index() @ForeignKey(() => Client, { onDelete: 'CASCADE' }) clientId!: string;
  @Column('jsonb') request!: Carried;
  /** The browser must arrive by then. */
  @Column('timestamptz') usableUntil!: Date;
  /** The user must have decided by then. */
  @Column('timestamptz') @Index() expiresAt!: Date;
}
