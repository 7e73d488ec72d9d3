import { Body, Controller, Patch } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { OwnAccess } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { PictureChoice } from '../../uploads/upload.dto.js';
import { UserDirectory } from '../user-directory.js';
import { UserView } from '../user.dto.js';
import { PhotoService } from './photo.service.js';

@Controller()
@ApiTags('Your account')
export class PhotoController {
  constructor(
    private readonly photos: PhotoService,
    private readonly directory: UserDirectory,
  ) {}

  /** Make an upload your picture, and delete the one before */
  @Patch(['api/user/photo', 'user/photo'])
  @OwnAccess()
  async setOwnPhoto(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() { uuid }: PictureChoice,
  ): Promise<UserView> {
    await this.photos.set(actor, userId, uuid);
    return this.directory.getOwn(userId);
  }
}
