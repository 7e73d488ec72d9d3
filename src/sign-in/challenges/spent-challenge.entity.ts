import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';

@Entity('spent_challenges')
@Swept()
export class SpentChallenge {
  @PrimaryColumn('bytea') hash!: Buffer;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
