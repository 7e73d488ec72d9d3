/**
 * Looking after a deployment: backups, changing the encryption key, and the doctor. Backups and
 * the doctor need no application, so that they work on a database that is empty, behind or away.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { ProbeController } from './doctor/probe.controller.js';
import { EncryptionKeysService } from './encryption/encryption-keys.service.js';
import { KeyFileWatcher } from './encryption/key-file-watcher.js';

@Module({
  imports: [AuditModule],
  controllers: [ProbeController],
  providers: [EncryptionKeysService, KeyFileWatcher],
})
export class OperationsModule {}
