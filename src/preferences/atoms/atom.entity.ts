import { Column, Entity, ForeignKey, Index, PrimaryColumn, Unique } from 'typeorm';
import type { AuthMethod } from '../../access/principal.js';
import { Client } from '../../clients/client.entity.js';
import { User } from '../../users/user.entity.js';
import { Domain } from '../domains/domain.entity.js';

/** One key and its value, for one user in one domain. */
@Entity('preference_atoms')
@Unique(['userId', 'domainId', 'key'])
export class Atom {
  @PrimaryColumn('text') id!: string;
  @Column('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @Column('text') @ForeignKey(() => Domain, { onDelete: 'CASCADE' }) domainId!: string;
  @Column('text') key!: string;
  @Column('jsonb') value!: unknown;
  @Column('double precision') confidence!: number;
  /** As the writer states it. Who the writer was is in the next two columns. */
  @Column('text') source!: string;
  @Column('text') writtenBy!: AuthMethod;
  @Column('text', { nullable: true })
  @Index()
  @ForeignKey(() => Client, { onDelete: 'SET NULL' })
  clientId!: string | null;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz') updatedAt!: Date;
  /** From then on no app reads or writes it, until its owner saves or erases it. */
  @Column('timestamptz', { nullable: true }) suppressedAt!: Date | null;
  @Column('text', { nullable: true }) suppressionReason!: string | null;
}
