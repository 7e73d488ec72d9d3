import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { Grant } from '../grants/grant.entity.js';

/** A client has acted for a user with tokens of this grant. It is for the user's page of apps. */
@Entity('exchanges')
export class Exchange {
  @PrimaryColumn('uuid') @ForeignKey(() => Grant, { onDelete: 'CASCADE' }) grantId!: string;
  @PrimaryColumn('text')
  @Index()
  @ForeignKey(() => Client, { onDelete: 'CASCADE' })
  clientId!: string;
  @Column('text', { array: true }) scopes!: string[];
  @Column('text', { array: true }) resources!: string[];
  @Column('timestamptz') exchangedAt!: Date;
}
