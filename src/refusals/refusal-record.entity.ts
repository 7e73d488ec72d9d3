import { Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import type { Mismatch } from '../platform/errors/refusal.js';
import { Swept } from '../platform/jobs/sweep.repository.js';
import { Client } from '../clients/client.entity.js';

/** `RefusalView` says what each column holds. */
@Entity('refusals')
@Swept(`at < now() - interval '7 days'`)
@Index(['clientId', 'id'])
export class RefusalRecord {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('text') @Index() reference!: string;
  @Column('timestamptz') at!: Date;
  @Column('text') route!: string;
  @Column('text') error!: string;
  @Column('text') rule!: string;
  @Column('text', { nullable: true }) reason!: string | null;
  @Column('jsonb', { nullable: true }) mismatch!: Mismatch | null;
  @Column('boolean') appFault!: boolean;
  @Column('text', { nullable: true }) @ForeignKey(() => Client, { onDelete: 'CASCADE' }) clientId!:
    string | null;
  @Column('text') ip!: string;
}
