import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';

@Entity('setup_links')
@Swept()
export class SetupLink {
  @PrimaryColumn('bytea') tokenHash!: Buffer;
  @Column('timestamptz') expiresAt!: Date;
}
