import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../../platform/database/database.js';
import { SessionClient } from './session-client.entity.js';

const NOTE = new Statement(`
  INSERT INTO session_clients (session_id, client_id, sid) VALUES ($1, $2, $3)
  ON CONFLICT (session_id, client_id) DO UPDATE SET sid = $3
  WHERE session_clients.sid IS DISTINCT FROM $3`);

const TO_TELL = new Statement<{ clientId: string }>(`
  SELECT c.id AS "clientId" FROM session_clients s JOIN clients c ON c.id = s.client_id
  WHERE s.session_id = $1 AND c.backchannel_logout_uri IS NOT NULL`);

@Injectable()
export class SessionClientRepository {
  constructor(private readonly database: Database) {}

  async note({ sessionId, clientId, sid }: SessionClient): Promise<void> {
    await this.database.run(NOTE, [sessionId, clientId, sid]);
  }

  clientsToTell(tx: EntityManager, sessionId: string): Promise<{ clientId: string }[]> {
    return this.database.run(TO_TELL, [sessionId], tx);
  }
}
