import { Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { Session } from '../../sessions/session.entity.js';

/** A client that is to be told when the session ends. */
@Entity('session_clients')
export class SessionClient {
  @PrimaryColumn('text') @ForeignKey(() => Session, { onDelete: 'CASCADE' }) sessionId!: string;
  @PrimaryColumn('text')
  @Index()
  @ForeignKey(() => Client, { onDelete: 'CASCADE' })
  clientId!: string;
}
