import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Client } from '../clients/client.entity.js';
import { User } from '../users/user.entity.js';

/** The scopes that a user has approved for a client and asked Postern to remember. */
@Entity('consents')
export class Consent {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('text')
  @Index()
  @ForeignKey(() => Client, { onDelete: 'CASCADE' })
  clientId!: string;
  /** Empty for Postern's own API. */
  @PrimaryColumn('text', { default: '' }) resource!: string;
  @Column('text', { array: true }) scopes!: string[];

  @Column('timestamptz') updatedAt!: Date;
}
