/**
 * What users have allowed apps to do: the consent page, the choices that they asked Postern to
 * remember, and taking them back.
 */
import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { ConsentService } from './consent.service.js';

@Module({ imports: [AuditModule], providers: [ConsentService], exports: [ConsentService] })
export class ConsentModule {}
