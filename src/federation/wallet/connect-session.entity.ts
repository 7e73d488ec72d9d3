import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';

/** The SDK's `PostgresStorage` reads and writes these rows. The entity puts them in the schema. */
@Entity('did_connect_sessions')
@Swept(`expires_at < now() - interval '10 minutes'`)
export class ConnectSession {
  @PrimaryColumn('text') token!: string;
  @Column('text') action!: string;
  @Column('text') status!: string;
  @Column('integer') step!: number;
  @Column('text', { nullable: true }) challenge!: string | null;
  @Index() @Column('timestamptz') expiresAt!: Date;
  @Column('boolean') released!: boolean;
  @Column('json') state!: object;
  @Column('jsonb') appValues!: object;
}
