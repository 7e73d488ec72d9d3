/**
 * The operator's name, logo, colours, legal links and CSS on every page. All of it is served
 * from here, so the content security policy stays as strict as it is without.
 */
import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { UploadsModule } from '../uploads/uploads.module.js';
import { BrandFilesController } from './brand-files.controller.js';
import { BrandingPagesController } from './branding-pages.controller.js';
import { BrandingController } from './branding.controller.js';
import { Branding } from './branding.entity.js';
import { BrandingService } from './branding.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Branding]), AuditModule, UploadsModule],
  controllers: [BrandingController, BrandingPagesController, BrandFilesController],
  providers: [BrandingService],
  exports: [BrandingService],
})
export class BrandingModule {}
