import { Body, Controller, Get, Patch } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { PictureChoice } from '../uploads/upload.dto.js';
import { BrandingSettings } from './branding.dto.js';
import { BrandingService } from './branding.service.js';

@Controller('api/admin/branding')
@ApiTags('Branding')
export class BrandingController {
  constructor(private readonly branding: BrandingService) {}

  /** Get the name, logo, colours, legal links and CSS of the pages */
  @Get()
  @AdminAccess('branding:read')
  getBranding(): Promise<BrandingSettings> {
    return this.branding.get();
  }

  /** Change how the pages look */
  @Patch()
  @AdminAccess('branding:write')
  updateBranding(
    @Acting() actor: Actor,
    @Body() changes: BrandingSettings,
  ): Promise<BrandingSettings> {
    return this.branding.update(actor, changes);
  }

  /** Make an upload the logo of the pages */
  @Patch('logo')
  @AdminAccess('branding:write')
  setSiteLogo(@Acting() actor: Actor, @Body() { uuid }: PictureChoice): Promise<BrandingSettings> {
    return this.branding.setLogo(actor, uuid);
  }
}
