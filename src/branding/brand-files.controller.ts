import { Controller, Get, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Refusal } from '../platform/errors/refusal.js';
import { Parameters } from '../platform/http/parameters.js';
import { Public } from '../platform/http/route-access.js';
import { Surface } from '../platform/http/surface.js';
import { BrandingSettings } from './branding.dto.js';
import { BrandingService } from './branding.service.js';
import { decodeLogo } from './logo.js';
import { LOGO_ROUTE, THEME_ROUTE, stylesheetOf, versionOf } from './theme.js';

@Controller()
@Surface('page')
@ApiExcludeController()
export class BrandFilesController {
  constructor(private readonly branding: BrandingService) {}

  @Get(THEME_ROUTE)
  @Public()
  async theme(@Res() reply: FastifyReply): Promise<void> {
    const css = stylesheetOf(await this.settingsFor(reply));
    reply.type('text/css; charset=utf-8').send(css);
  }

  @Get(LOGO_ROUTE)
  @Public()
  async logo(@Res() reply: FastifyReply): Promise<void> {
    const { logo } = await this.settingsFor(reply);
    if (!logo) throw new Refusal('not_found', 'branding.no_logo');
    const image = decodeLogo(logo);
    // An SVG that is opened by itself must not run anything in the issuer's origin.
    reply.header(
      'content-security-policy',
      "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox",
    );
    if (image) reply.type(image.type).send(image.bytes);
    else reply.redirect(new URL(logo).href, 302);
  }

  /** Lets browsers keep the reply if its address names this very version. */
  private async settingsFor(reply: FastifyReply): Promise<BrandingSettings> {
    const settings = await this.branding.get();
    if (Parameters.of(reply.request).optional('v') === versionOf(settings))
      reply.header('cache-control', 'public, max-age=86400');
    return settings;
  }
}
