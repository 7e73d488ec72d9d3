/**
 * Who did what, when and from where.
 * Every service records its changes here, in the transaction that makes them.
 */
import { Module } from '@nestjs/common';
import { AuditLog } from './audit-log.js';

@Module({ providers: [AuditLog], exports: [AuditLog] })
export class AuditModule {}
