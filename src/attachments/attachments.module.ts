/**
 * Files that apps link to entities of their own, such as the picture of a blog post. Postern knows
 * such an entity only by its app, usage type and id.
 */
import { Module } from '@nestjs/common';
import { TokensModule } from '../tokens/tokens.module.js';
import { UploadsModule } from '../uploads/uploads.module.js';
import { AttachmentRepository } from './attachment.repository.js';
import { AttachmentsController } from './attachments.controller.js';
import { AttachmentsService } from './attachments.service.js';
import { EntityCheck } from './entity-check.js';

@Module({
  imports: [UploadsModule, TokensModule],
  controllers: [AttachmentsController],
  providers: [AttachmentRepository, AttachmentsService, EntityCheck],
})
export class AttachmentsModule {}
