import { createHash } from 'node:crypto';
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join, parse, relative, resolve } from 'node:path';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { OPERATOR } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import { isDatabaseAway } from '../platform/database/database-errors.js';
import { OperatorError, Refusal } from '../platform/errors/refusal.js';
import { codeOf, messageOf } from '../platform/errors/system.error.js';
import { fileTooLarge } from '../platform/http/file-routes.js';
import { SentFile } from '../platform/http/multipart.js';
import { UploadView } from './upload.dto.js';
import { Upload, UUID } from './upload.entity.js';
import { UploadsService } from './uploads.service.js';

const MAX_BYTES = 100 * 1024 * 1024;
/** What operating systems leave in folders. */
const LITTER = /^(\..*|thumbs\.db|desktop\.ini)$/i;

export interface AdoptionReport {
  /** Those taken in by this run. */
  adopted: number;
  /** With those of earlier runs. */
  files: (UploadView & { path: string })[];
  problems: { path: string; problem: string }[];
}

/** Takes in files from before Postern. They belong to nothing, so nothing ever removes them. */
@Injectable()
export class Adoption {
  constructor(
    @InjectRepository(Upload) private readonly files: Repository<Upload>,
    private readonly uploads: UploadsService,
    private readonly audit: AuditLog,
  ) {}

  /** The originals stay. Running it again adds only what is new. */
  async adopt(directory: string, options: { private?: boolean }): Promise<AdoptionReport> {
    const root = resolve(directory);
    const report: AdoptionReport = { adopted: 0, files: [], problems: [] };
    const entries = await readdir(root, { recursive: true, withFileTypes: true }).catch(
      (error: unknown) => {
        throw new OperatorError('invalid', `Cannot read the folder ${directory}: ${codeOf(error)}`);
      },
    );
    for (const entry of entries.filter(
      (found) => !found.isDirectory() && !LITTER.test(found.name),
    )) {
      const path = relative(root, join(entry.parentPath, entry.name));
      try {
        if (!entry.isFile())
          throw new OperatorError('invalid', 'It is a link or a device, not a file.');
        const { upload, isNew } = await this.adoptOne(root, path, !options.private);
        report.files.push({ path, ...this.uploads.viewOf(upload) });
        if (isNew) report.adopted++;
      } catch (error) {
        if (isDatabaseAway(error) || (error instanceof Refusal && error.kind === 'unavailable'))
          throw error;
        report.problems.push({ path, problem: messageOf(error) });
      }
    }
    await this.audit.recordAlone(OPERATOR, 'upload.adopted', '', { count: report.adopted });
    return report;
  }

  private async adoptOne(root: string, path: string, publicIfImage: boolean) {
    if ((await stat(join(root, path))).size > MAX_BYTES) throw fileTooLarge(MAX_BYTES);
    const bytes = await readFile(join(root, path));
    const adoptionKey = createHash('sha256').update(`${path}\0`).update(bytes).digest();
    const known = await this.files.findOneBy({ adoptionKey });
    if (known) return { upload: known, isNew: false };

    // A file that is named by a UUID keeps it, and so its address.
    const { name } = parse(path);
    const id = UUID.test(name) ? name.toLowerCase() : undefined;
    if (id && (await this.files.existsBy({ id })))
      throw new OperatorError('conflict', `Another file has the uuid ${id} already.`);
    const upload = await this.uploads.takeIn(new SentFile(basename(path), bytes), {
      id,
      adoptionKey,
      publicIfImage,
      uploaderId: null,
      clientId: null,
    });
    return { upload, isNew: true };
  }
}
