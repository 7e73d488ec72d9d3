import { Column, Entity, ForeignKey, PrimaryColumn } from 'typeorm';
import { User } from '../users/user.entity.js';

@Entity('terms_acceptances')
export class TermsAcceptance {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('text') version!: string;
  /** Where the page said that the terms were. */
  @Column('text') url!: string;
  @Column('timestamptz') acceptedAt!: Date;
}
