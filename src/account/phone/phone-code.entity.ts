import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';
import { User } from '../../users/user.entity.js';

/** The code that was last sent to a user. A hash of six digits would hide nothing, so it is sealed. */
@Entity('phone_codes')
@Swept()
export class PhoneCode {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @Column('text') phoneNumber!: string;
  @Column('text') sealedCode!: string;
  @Column('integer') tries!: number;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
