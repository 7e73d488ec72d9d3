import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Client } from '../../clients/client.entity.js';
import { Session } from '../../sessions/session.entity.js';

/** A client that is to be told when the session ends, or that knows it by an id of its own. */
@Entity('session_clients')
export class SessionClient {
  @PrimaryColumn('text') @ForeignKey(() => Session, { onDelete: 'CASCADE' }) sessionId!: string;
  @PrimaryColumn('text')
  @Index()
  @ForeignKey(() => Client, { onDelete: 'CASCADE' })
  clientId!: string;

  /** The session's id as the client knows it. */
  @Column('text', { nullable: true }) @Index() sid!: string | null;
}
