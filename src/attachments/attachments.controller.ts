import { Body, Controller, Delete, Get, HttpCode, Param, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access, type AccessRule } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { AttachmentList, AttachmentsView } from './attachment.dto.js';
import { AttachmentsService } from './attachments.service.js';

const AS_APP: AccessRule = { scopes: ['write:upload'], clientOnly: true };

@Controller('api/attachments/:usage/:entityId')
@ApiTags('Uploads')
export class AttachmentsController {
  constructor(private readonly attachments: AttachmentsService) {}

  /** List the files of one of your app's entities */
  @Get()
  @Access(AS_APP)
  listAttachments(
    @Acting() app: Actor,
    @Param('usage') usageType: string,
    @Param('entityId') usageId: string,
  ): Promise<AttachmentsView> {
    return this.attachments.list({ clientId: app.id!, usageType, usageId });
  }

  /** Set the files of an entity, and delete those that they replace */
  @Put()
  @Access(AS_APP)
  setAttachments(
    @Acting() app: Actor,
    @Param('usage') usageType: string,
    @Param('entityId') usageId: string,
    @Body() list: AttachmentList,
  ): Promise<AttachmentsView> {
    return this.attachments.set({ clientId: app.id!, usageType, usageId }, list);
  }

  /** Say that an entity is gone, which deletes its files */
  @Delete()
  @Access(AS_APP)
  @HttpCode(204)
  deleteEntity(
    @Acting() app: Actor,
    @Param('usage') usageType: string,
    @Param('entityId') usageId: string,
  ): Promise<void> {
    return this.attachments.removeEntity({ clientId: app.id!, usageType, usageId });
  }
}
