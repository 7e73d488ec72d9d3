import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../../access/access.decorator.js';
import { Acting, type Actor } from '../../../access/actor.js';
import { MenuItem } from '../../../console/console-context.js';
import { ConsoleController } from '../../../console/console-controller.decorator.js';
import { ConsolePages } from '../../../console/console-pages.js';
import { say } from '../../../platform/errors/message.js';
import { Refusal } from '../../../platform/errors/refusal.js';
import { fileTooLarge, TakesFile } from '../../../platform/http/file-routes.js';
import { SentFile } from '../../../platform/http/multipart.js';
import { isRecord, Parameters } from '../../../platform/http/parameters.js';
import { validate } from '../../../platform/validation/validate.js';
import { ImportChoices } from '../import.dto.js';
import { ImportService } from '../import.service.js';
import { fileInMemory } from '../reading/input-file.js';
import { CheckedUploads, type Upload } from './checked-uploads.js';
import {
  IMPORT_LIMITS,
  IMPORT_PATH,
  ImportPage,
  ReportPage,
  ShownProblems,
} from './import.page.js';

function uploadOf({ request }: FastifyReply): Upload {
  const sent = isRecord(request.body) ? [request.body.files].flat() : [];
  const files = sent.filter((file) => file instanceof SentFile);
  if (files.length === 0) throw Refusal.field('files', 'import.no_files');
  if (files.length > IMPORT_LIMITS.files)
    throw Refusal.field('files', say('import.too_many_files', { count: IMPORT_LIMITS.files }));
  if (files.reduce((sum, { bytes }) => sum + bytes.length, 0) > IMPORT_LIMITS.bytes)
    throw fileTooLarge(IMPORT_LIMITS.bytes);
  const { subPrefix } = validate(ImportChoices, Parameters.of(request).pick(['subPrefix']));
  return { files, subPrefix: subPrefix ?? undefined };
}

@ConsoleController(IMPORT_PATH)
@MenuItem({
  group: 'People',
  label: 'Import',
  path: IMPORT_PATH,
  permission: 'users:write',
})
export class ImportPagesController {
  constructor(
    private readonly imports: ImportService,
    private readonly checked: CheckedUploads,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['users:write'] })
  form(@Res() reply: FastifyReply): void {
    this.pages.show(reply, <ImportPage />);
  }

  @Post()
  @Access({ permissions: ['users:write'] })
  @TakesFile(IMPORT_LIMITS)
  dryRun(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => <ImportPage />,
      () => this.run(actor, reply, uploadOf(reply), true),
    );
  }

  @Post('run')
  @Access({ permissions: ['users:write'] })
  @TakesFile(IMPORT_LIMITS)
  confirm(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => <ImportPage />,
      async () => {
        // It is far longer than `Parameters` lets a value be.
        const { body } = reply.request;
        const sealed = isRecord(body) && typeof body.checked === 'string' ? body.checked : '';
        await this.run(actor, reply, await this.checked.open(actor, sealed), false);
      },
    );
  }

  private async run(
    actor: Actor,
    reply: FastifyReply,
    upload: Upload,
    dryRun: boolean,
  ): Promise<void> {
    const problems = new ShownProblems();
    const summary = await this.imports.run(
      actor,
      upload.files.map(({ filename, bytes }) => fileInMemory(filename.slice(0, 255), bytes)),
      { dryRun, subPrefix: upload.subPrefix },
      { onProblem: (problem) => problems.add(problem) },
    );
    const checked =
      dryRun && summary.imported > 0 ? await this.checked.seal(actor, upload) : undefined;
    this.pages.show(reply, <ReportPage summary={summary} problems={problems} checked={checked} />);
  }
}
