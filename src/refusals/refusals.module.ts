import { Module } from '@nestjs/common';
import { ClientsModule } from '../clients/clients.module.js';
import { RefusalPagesController } from './refusal-pages.controller.js';
import { RefusalRecorder } from './refusal-recorder.js';
import { RefusalsController } from './refusals.controller.js';
import { RefusalsService } from './refusals.service.js';

/** Why a sign-in or a token request was refused, kept for a week and found by its reference. */
@Module({
  imports: [ClientsModule],
  controllers: [RefusalsController, RefusalPagesController],
  providers: [RefusalRecorder, RefusalsService],
})
export class RefusalsModule {}
