import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../jobs/sweep.repository.js';

@Entity('throttle_counters')
@Swept()
export class ThrottleCounter {
  /** A digest, because people type passwords into the user name field. */
  @PrimaryColumn('bytea') key!: Buffer;
  @Column('integer') strikes!: number;
  @Column('timestamptz') struckAt!: Date;
  @Index() @Column('timestamptz') expiresAt!: Date;
}
