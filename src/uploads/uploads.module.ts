/**
 * Files: taking them in, giving each its one use, serving and removing them. The modules whose
 * things have files link them through `UploadLinks`.
 */
import { join } from 'node:path';
import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuthenticationGuard } from '../access/authentication.guard.js';
import { AuditModule } from '../audit/audit.module.js';
import { Settings } from '../platform/config/settings.js';
import { Adoption } from './adoption.js';
import { CleanupRepository } from './cleanup.repository.js';
import { FormUploads } from './forms/form-uploads.js';
import { Downloads } from './serving/downloads.js';
import { ByteStore } from './stores/byte-store.js';
import { DirectoryStore } from './stores/directory.store.js';
import { S3Store } from './stores/s3.store.js';
import { UploadCleanup } from './upload-cleanup.js';
import { UploadLinks } from './upload-links.js';
import { Upload, UploadReservation } from './upload.entity.js';
import { UploadsController } from './uploads.controller.js';
import { UploadsService } from './uploads.service.js';
import { OwnUsages } from './usages/own-usages.js';
import { UploadUsage } from './usages/upload-usage.entity.js';
import { UsagePagesController } from './usages/usage-pages.controller.js';
import { UsagesController } from './usages/usages.controller.js';
import { UsagesService } from './usages/usages.service.js';

export function storeFor({ s3, dataDirectory }: Settings): ByteStore {
  return s3 ? new S3Store(s3) : new DirectoryStore(join(dataDirectory, 'uploads'));
}

const shared = [FormUploads, OwnUsages, UploadLinks, UploadsService, UsagesService];

@Module({
  imports: [TypeOrmModule.forFeature([Upload, UploadReservation, UploadUsage]), AuditModule],
  controllers: [UploadsController, UsagesController, UsagePagesController],
  providers: [
    ...shared,
    { provide: ByteStore, useFactory: storeFor, inject: [Settings] },
    Adoption,
    AuthenticationGuard,
    CleanupRepository,
    Downloads,
    UploadCleanup,
  ],
  exports: shared,
})
export class UploadsModule {}
