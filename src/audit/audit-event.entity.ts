import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import { beyondNewest, Swept } from '../platform/jobs/sweep.repository.js';

const KEPT_FAILURES = 100_000;

/** It has no foreign keys: the record outlives what it is about. */
@Entity('audit_events')
@Swept(({ auditRetention }) => [
  `at < now() - make_interval(secs => ${auditRetention})`,
  // Anyone can cause these.
  beyondNewest(KEPT_FAILURES, 'audit_events', `action = 'user.sign_in_failed'`),
])
@Index(['action', 'id'])
@Index(['actorId', 'id'])
@Index(['targetId', 'id'])
export class AuditEvent {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Index() @Column('timestamptz', { default: () => 'now()' }) at!: Date;
  @Column('text') action!: string;
  @Column('text') actorType!: string;
  @Column('text', { nullable: true }) actorId!: string | null;
  /** The app through which a user acted. */
  @Column('text', { nullable: true }) clientId!: string | null;
  @Column('text', { nullable: true }) ip!: string | null;
  @Column('text') targetId!: string;
  @Column('jsonb') details!: object;
}
