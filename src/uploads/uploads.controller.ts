import {
  applyDecorators,
  Controller,
  Get,
  HttpCode,
  Post,
  Req,
  Res,
  UseGuards,
} from '@nestjs/common';
import {
  ApiExtraModels,
  ApiOperation,
  ApiParam,
  ApiQuery,
  ApiResponse,
  ApiTags,
  getSchemaPath,
} from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { TakesFile } from '../platform/http/file-routes.js';
import { Parameters } from '../platform/http/parameters.js';
import { Problem } from '../platform/http/problem.dto.js';
import { Public } from '../platform/http/route-access.js';
import { validate } from '../platform/validation/validate.js';
import { readSentFile } from './content/sent-file.js';
import { Downloads, requireImage } from './serving/downloads.js';
import { UploadReadGuard } from './serving/upload-read.guard.js';
import { ImageSize, JsonFile, ResizeQuery, UploadView } from './upload.dto.js';
import { UPLOAD_SCOPES, UploadsService } from './uploads.service.js';

const BINARY = { type: 'string', format: 'binary' };
const NOT_THEIRS = {
  description: 'The file is private, and not the caller’s.',
  content: { 'application/problem+json': { schema: { $ref: getSchemaPath(Problem) } } },
};

/** A public file needs no caller; `UploadReadGuard` asks for one where it is private. */
function ReadsUpload(): MethodDecorator {
  return applyDecorators(
    Public(),
    UseGuards(UploadReadGuard),
    ApiParam({ name: 'uuid', type: String }),
    ApiResponse({ status: 401, ...NOT_THEIRS }),
    ApiResponse({ status: 403, ...NOT_THEIRS }),
  );
}

@Controller('api/uploads')
@ApiTags('Uploads')
export class UploadsController {
  constructor(
    private readonly uploads: UploadsService,
    private readonly downloads: Downloads,
  ) {}

  /**
   * Upload a file
   * @remarks Link it to a use within two days, or it is removed. More than 1,572,864 bytes (by default) get 413, and a full quota of unused uploads 429.
   */
  @Post()
  @Access({ scopes: UPLOAD_SCOPES })
  @TakesFile()
  @HttpCode(200)
  @ApiExtraModels(JsonFile)
  @ApiOperation({
    requestBody: {
      required: true,
      content: {
        'multipart/form-data': {
          schema: { type: 'object', required: ['file'], properties: { file: BINARY } },
        },
        'application/json': { schema: { $ref: getSchemaPath(JsonFile) } },
      },
    },
  })
  async uploadFile(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Req() request: FastifyRequest,
  ): Promise<UploadView> {
    return this.uploads.viewOf(
      await this.uploads.upload(actor, userId, readSentFile(request.body)),
    );
  }

  /**
   * Download a file, or an image in another size
   * @remarks A file that is private or not yet linked needs the session or token of its uploader, or the own token of the app that uses it.
   */
  @Get(':uuid')
  @ReadsUpload()
  @ApiQuery({ type: ResizeQuery })
  @ApiResponse({ status: 200, content: { '*/*': { schema: BINARY } } })
  downloadFile(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    // Other parameters are let be: pages and CDNs add their own to an image's address.
    const query = validate(ResizeQuery, Parameters.of(request).pick(['w', 'h', 'q']));
    return this.downloads.send(reply, request.upload!, query);
  }

  /** Get an image's width and height */
  @Get(':uuid/metadata')
  @ReadsUpload()
  getImageSize(@Req() request: FastifyRequest): ImageSize {
    return requireImage(request.upload!);
  }
}
