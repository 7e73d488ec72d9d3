import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { AccessRule } from '../../access/access.decorator.js';
import { AuthenticationGuard } from '../../access/authentication.guard.js';
import { checkAccess } from '../../access/check-access.js';
import type { Principal } from '../../access/principal.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Upload } from '../upload.entity.js';
import { UploadsService } from '../uploads.service.js';
import { OwnUsages } from '../usages/own-usages.js';

declare module 'fastify' {
  interface FastifyRequest {
    upload?: Upload;
  }
}

const UPLOADER: AccessRule = { scopes: ['read:user', 'write:upload'] };
const OWNING_APP: AccessRule = { scopes: ['write:upload'] };
const ADMIN: AccessRule = { permissions: ['uploads:read'], scopeGroup: 'admin' };

/** Whose file it is decides what the caller has to show. Undefined when it is none of theirs. */
function ruleFor(
  caller: Principal,
  { uploaderId, clientId, usageType, adoptionKey }: Upload,
): AccessRule | undefined {
  if (adoptionKey) return ADMIN;
  if (caller.type === 'client')
    return usageType !== null && clientId === caller.id ? OWNING_APP : undefined;
  const isOtherApps =
    caller.clientId !== undefined && clientId !== null && clientId !== caller.clientId;
  return uploaderId === caller.id && !isOtherApps ? UPLOADER : undefined;
}

/** Finds the file that a request names. Only one that is not public asks who is calling. */
@Injectable()
export class UploadReadGuard implements CanActivate {
  constructor(
    private readonly uploads: UploadsService,
    private readonly ownUsages: OwnUsages,
    private readonly authentication: AuthenticationGuard,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context
      .switchToHttp()
      .getRequest<FastifyRequest<{ Params: { uuid: string } }>>();
    const upload = await this.uploads.find(request.params.uuid);
    if (!upload.public) {
      await this.authentication.canActivate(context);
      await this.admit(request.user!, request.ip, upload);
    }
    request.upload = upload;
    return true;
  }

  private async admit(caller: Principal, ip: string, upload: Upload): Promise<void> {
    const owner = this.ownUsages.get(upload.usageType ?? '');
    const admit = owner?.admit?.bind(owner);
    if (admit) return admit({ ...caller, ip }, upload);
    const rule = ruleFor(caller, upload);
    if (!rule) throw new Refusal('forbidden', 'upload.private');
    checkAccess(rule, caller, 'GET');
  }
}
