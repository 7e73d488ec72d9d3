import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';

/** A step that a browser has begun, and that only it can finish. */
@Entity('federation_attempts')
@Swept(`expires_at < now() - interval '20 minutes'`)
export class Attempt {
  @PrimaryColumn('bytea') tokenHash!: Buffer;
  @Column('bytea') browserHash!: Buffer;
  @Column('text') sealed!: string;
  /** A spent one stays a while, so that the back button can be shown the way on. */
  @Column('boolean') spent!: boolean;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
